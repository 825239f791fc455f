/** The manager's methods for bots: each validates its request, finds the account's gate, and reports what came of it. */
import type { AskedOrder, Clock, Failure, OrderRequest, RiskEvent } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { OrderMethods, OrderRefusal, SendOptions } from '../api/risk-manager.js';
import { assertValid } from '../api/settings.js';
import type { Guard } from '../guard/guard.js';
import { cancelOrder } from '../orders/change-order.js';
import { closePosition } from '../orders/close-position.js';
import { Gate } from '../orders/gate.js';
import { LastPrices } from '../orders/last-prices.js';
import { readableFields, refusal, sendOptions, validated } from '../orders/requests.js';
import type { Listeners } from '../output/listeners.js';
import { doubtAbout } from '../status/live-status.js';
import type { Run } from './run.js';

type Sent = RiskEvent<'order.sent'>;

const REQUESTS = { place: 'order', modify: 'change', cancel: 'cancel', close: 'close' } as const;

const gates = new WeakMap<Guard, Gate>();
const pricesByRun = new WeakMap<Run, LastPrices>();

function openGate(run: Run, guard: Guard): Gate {
  const { context, waits, roster } = run;
  const prices = pricesByRun.get(run) ?? new LastPrices(context);
  const doubt = (): string | null => doubtAbout(run, guard);
  const gate = new Gate({ context, guard, waits, prices, doubt, peers: () => roster.peers.current() });
  pricesByRun.set(run, prices);
  gates.set(guard, gate);
  return gate;
}

function gateFor(
  run: Run | null,
  what: Sent['request'],
  request: { accountId: number },
): Result<Gate, OrderRefusal> {
  const valid = validated(REQUESTS[what], request);
  if (valid.isErr()) return err(valid.error);
  const guard = run?.roster.byId.get(request.accountId);
  if (run && guard) return ok(gates.get(guard) ?? openGate(run, guard));
  return run?.phase === 'running'
    ? refusal('unknown_account', null, `Account ${request.accountId} is not under guard`)
    : refusal('state_unknown', null, 'The manager has not started, so no order can be judged');
}

function outcomeOf(result: Result<unknown, Failure>): string {
  if (result.isOk()) return 'accepted';
  return result.error.retrySafe ? result.error.code : 'unclear';
}

export function orderMethods(currentRun: () => Run | null, listeners: Listeners, clock: Clock): OrderMethods {
  /** @param work gets a copy of the request, so that what was judged is what is sent */
  async function send<Request extends { accountId: number }, Value, Error extends Failure>(
    what: Sent['request'],
    given: Request,
    options: SendOptions,
    work: (
      gate: Gate,
      request: Request,
      onRefused: (order: OrderRequest | null, why: OrderRefusal) => void,
    ) => Promise<Result<Value, Error>>,
  ): Promise<Result<Value, Error | OrderRefusal>> {
    assertValid(sendOptions, options, 'order options');
    const { by = null } = options;
    const run = currentRun();
    const request = { ...given };
    let isRefused = false;
    const onRefused = (judged: OrderRequest | null, { code, rule, reason }: OrderRefusal): void => {
      isRefused = true;
      const order: AskedOrder = { ...judged, ...readableFields(request) };
      const about = {
        at: clock.now(),
        severity: 'warning',
        source: 'engine',
        ...(order.accountId !== undefined && { accountId: order.accountId }),
      } as const;
      const event = { type: 'order.refused', ...about, order, code, rule, reason, by, count: 1 } as const;
      if (run) run.context.reporter.refused(event);
      else listeners.tell(event);
    };

    const gate = gateFor(run, what, request);
    if (gate.isErr()) {
      onRefused(null, gate.error);
      return err(gate.error);
    }
    const result = await work(gate.value, request, onRefused);
    const outcome = outcomeOf(result);
    // A loop that has spent its share sends nothing, and must not fill the audit trail.
    if (by === null || isRefused || outcome === 'rate_limited') return result;
    const placed: { orderId?: number } = { ...result.unwrapOr({}) };
    const order = readableFields({ ...request, ...(placed.orderId !== undefined && placed) });
    const about = {
      at: clock.now(),
      severity: 'info',
      source: 'engine',
      accountId: request.accountId,
    } as const;
    run?.context.reporter.emit({ type: 'order.sent', ...about, by, request: what, order, outcome });
    return result;
  }

  return {
    checkOrder: (order) =>
      gateFor(currentRun(), 'place', order)
        .andThen((gate) => gate.check(order))
        .map(() => undefined),
    maxSize: (question) =>
      gateFor(currentRun(), 'place', { ...question, size: 1 } as OrderRequest).match(
        (gate) => gate.maxSize(question),
        () => 0,
      ),
    placeOrder: (order, options = {}) =>
      send('place', order, options, (gate, request, onRefused) =>
        gate.place(request, options.lookUp ?? true, onRefused),
      ),
    modifyOrder: (change, options = {}) =>
      send('modify', change, options, (gate, request, onRefused) => gate.modify(request, onRefused)),
    cancelOrder: (cancel, options = {}) =>
      send('cancel', cancel, options, (gate, { orderId }) => cancelOrder(gate.counter, orderId)),
    closePosition: (close, options = {}) =>
      send('close', close, options, (gate, request) => closePosition(gate.counter, request)),
  };
}
