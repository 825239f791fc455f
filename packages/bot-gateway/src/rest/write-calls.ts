/** The writes. Each is one call of the risk manager's gate, whose result is put back into the gateway's words. */
import type { OrderRefusal, RequestFailure, RiskManager } from '@riskrail/engine';
import type { RawGateway } from '@riskrail/transport';
import type { Result } from 'neverthrow';
import type { Bot } from '../access/bot.js';
import { bound, integer, text } from '../api/binding.js';
import { type BotCall, botCall } from './call.js';
import { orderFrom, placement, prices } from './placement.js';
import { FLOODING, failed, type Reply, refused, succeeded, tooMany } from './replies.js';
import type { SharedReads } from './shared-reads.js';

type WriteError = OrderRefusal | RequestFailure;

/** A call's own error numbers, and the payload of its failures. */
interface Wording {
  /** For what the gate refuses. */
  readonly refused: number;
  readonly rejected: number;
  /** It may have happened. */
  readonly unknown: number;
  readonly payload?: object;
}

const PLACE: Wording = { refused: 4, rejected: 2, unknown: 7, payload: { orderId: null } };
const CHANGE: Wording = { refused: 3, rejected: 3, unknown: 5 };
const CLOSE: Wording = { refused: 5, rejected: 5, unknown: 7 };
const PARTIAL_CLOSE: Wording = { refused: 5, rejected: 6, unknown: 8 };
const NO_ACCOUNT = 1;
/** The order or the position. */
const NOT_FOUND = 2;

const GATE_CODES: Readonly<Record<OrderRefusal['code'], true>> = {
  rule_breach: true,
  rule_failed: true,
  locked: true,
  no_position: true,
  state_unknown: true,
  unknown_account: true,
  invalid_order: true,
};

const answerIn = (error: WriteError): RequestFailure['answer'] =>
  'answer' in error ? error.answer : undefined;
const isRefusal = (error: WriteError): boolean => error.code in GATE_CODES && !answerIn(error);

/** The gateway's own verdict or failure. Its 401 is about our session, and a redirect would lead round the gate. */
function gatewayReply(error: WriteError, { payload }: Wording): Reply | null {
  const answer = answerIn(error);
  if (!answer) return null;
  const { httpStatus, errorCode, errorMessage, orderId } = answer;
  const isVerdict = httpStatus === 200 && Boolean(errorCode);
  if (!isVerdict && (httpStatus < 400 || httpStatus === 401)) return null;
  return { ...failed(errorCode, errorMessage, payload && { orderId }), status: httpStatus };
}

function failureReply(error: WriteError, wording: Wording): Reply {
  const { payload } = wording;
  if (isRefusal(error)) {
    return refused(error.code === 'unknown_account' ? NO_ACCOUNT : wording.refused, error.reason, payload);
  }
  const ours = error.code === 'order_not_found' ? NOT_FOUND : wording.rejected;
  return (
    gatewayReply(error, wording) ?? refused(error.retrySafe ? ours : wording.unknown, error.message, payload)
  );
}

export function writeCalls(manager: RiskManager, upstream: RawGateway, reads: SharedReads): BotCall[] {
  async function through<Value>(
    bot: Bot,
    accountId: number,
    wording: Wording,
    sending: Promise<Result<Value, WriteError>>,
    onSent: (value: Value) => Reply,
  ): Promise<Reply> {
    // Twice, since a bot that has given up waiting reads to see what became of its write.
    reads.noteChange(accountId, bot);
    const result = await sending;
    reads.noteChange(accountId, bot);
    if (result.isOk()) {
      bot.spent.admit();
      return onSent(result.value);
    }
    const { error } = result;
    if (answerIn(error) || !error.retrySafe) bot.spent.admit();
    if (isRefusal(error)) bot.noteRefusal(error.reason);
    return error.code === 'rate_limited' ? tooMany(upstream.waitMs()) : failureReply(error, wording);
  }

  const accountOf = ({ accountId }: { accountId: number }): number => accountId;
  const order = { accountId: integer, orderId: integer };
  const position = { accountId: integer, contractId: text };
  const closed = ({ size }: { size: number | null }): Reply =>
    size === 0 ? failed(NOT_FOUND, null) : succeeded();

  return [
    botCall({
      name: 'Order/place',
      body: placement,
      accountOf,
      answer(body, { bot, isFlooding }) {
        const asked = orderFrom(body);
        if (asked.isErr()) {
          bot.noteRefusal(asked.error);
          return refused(PLACE.rejected, asked.error, PLACE.payload);
        }
        // A runaway loop is spared the logs and listeners, and its exits still pass.
        if (isFlooding && manager.checkOrder(asked.value).isErr()) return FLOODING;
        const sending = manager.placeOrder(asked.value, { by: bot.name, lookUp: false });
        return through(bot, body.accountId, PLACE, sending, ({ orderId }) => {
          bot.orders += 1;
          return succeeded({ orderId });
        });
      },
    }),
    botCall({
      name: 'Order/modify',
      body: bound({ ...order, size: integer.optional(), ...prices }),
      accountOf,
      answer: (body, { bot }) =>
        through(bot, body.accountId, CHANGE, manager.modifyOrder(body, { by: bot.name }), () => succeeded()),
    }),
    botCall({
      name: 'Order/cancel',
      body: bound(order),
      accountOf,
      answer: (body, { bot }) =>
        through(bot, body.accountId, CHANGE, manager.cancelOrder(body, { by: bot.name }), () => succeeded()),
    }),
    botCall({
      name: 'Position/closeContract',
      body: bound(position),
      accountOf,
      answer: (body, { bot }) =>
        through(bot, body.accountId, CLOSE, manager.closePosition(body, { by: bot.name }), closed),
    }),
    botCall({
      name: 'Position/partialCloseContract',
      body: bound({ ...position, size: integer }),
      accountOf,
      answer: (body, { bot }) =>
        through(bot, body.accountId, PARTIAL_CLOSE, manager.closePosition(body, { by: bot.name }), closed),
    }),
  ];
}
