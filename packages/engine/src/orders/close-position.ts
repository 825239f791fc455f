/**
 * A bot's close is noted in the state as Riskrail's own are. So no two are ever under way in one contract, whoever asked
 * for them, and the position's stops and targets are made to fit what it leaves.
 */
import {
  type AccountState,
  type BrokerError,
  CLOSE_PATIENCE_MS,
  findPosition,
  isClosing,
  isSamePosition,
  type Position,
  type PositionRef,
  positionIn,
  refOf,
} from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { CloseRequest, RequestFailure, SentClose } from '../api/risk-manager.js';
import type { Guard } from '../guard/guard.js';
import { briefly, type Counter, readForBot } from './counter.js';
import { ordersToward, underWay } from './exit-room.js';
import { pendingOrders } from './pending.js';
import { failure } from './requests.js';

/** In waits of half a second. Enforcement gives up on a close with no sign of a fill after 2 s and a read. */
const PATIENCE = { exit: 16, entry: 2 };

type Closed = Result<SentClose, RequestFailure>;

const NOTHING_TO_CLOSE: Closed = ok({ size: 0 });
const JOINED: Closed = ok({ size: null });

const STILL_EXITING = failure({
  code: 'exit_pending',
  message: 'An earlier exit has not filled, and another could reverse the position. Try again shortly.',
  retrySafe: true,
});

/** A whole close of the position that the gateway has accepted, and that a second would only repeat. */
function isBeingClosed(state: AccountState, position: Position): boolean {
  return state.ledger.closes.some(
    (close) =>
      !close.resolved &&
      close.outcome === 'accepted' &&
      close.size >= close.sizeBefore &&
      close.size >= Math.abs(position.size) &&
      isSamePosition(close.position, refOf(position)),
  );
}

/** What must be accounted for before the size to close is known. */
function obstacleIn({ state, reservations }: Guard, contractId: string): 'exit' | 'entry' | null {
  if (reservations.unseenCloses.has(contractId)) return 'exit';
  const pending = pendingOrders(state, reservations);
  const held = positionIn(state, contractId)?.size ?? 0;
  const tally = state.ledger.tallies[contractId];
  const [exitSide, entrySide] = held > 0 ? (['sell', 'buy'] as const) : (['buy', 'sell'] as const);
  const isExiting = underWay(state, pending, { contractId, side: exitSide }) > 0;
  const hasShrunk = tally?.lead === 'trade' && tally.traded * Math.sign(held) < Math.abs(held);
  if (held !== 0 && (isExiting || isClosing(state, contractId) || hasShrunk)) return 'exit';
  const isEntering = isExiting || ordersToward(pending, { contractId, side: entrySide }, 'market').length > 0;
  return isEntering || tally?.lead === 'trade' ? 'entry' : null;
}

function closed(sent: Result<void, BrokerError>, size: number | null): Closed {
  if (sent.isOk()) return ok({ size });
  return sent.error.code === 'no_position' ? NOTHING_TO_CLOSE : err(failure(sent.error));
}

async function send(
  { context, guard }: Counter,
  position: Position,
  wanted: number | undefined,
): Promise<Closed> {
  const { broker, clock } = context;
  const { id, revision, ledger } = guard.state;
  const held = Math.abs(position.size);
  const size = Math.min(wanted ?? held, held);
  const closeId = Math.max(revision, ...ledger.closes.map((close) => close.id)) + 1;
  const reply = broker.closePosition(id, position.contractId, size < held ? size : undefined, 'bot');
  guard.dispatch({ type: 'close.sent', at: clock.now(), closeId, position: refOf(position), size });

  const sent = await reply;
  const failed = sent.isErr() && sent.error.retrySafe ? 'refused' : 'unclear';
  guard.dispatch({
    type: 'close.answered',
    at: clock.now(),
    closeId,
    outcome: sent.isOk() ? 'accepted' : failed,
  });
  return closed(sent, size);
}

/** With no position known and no way to make sure, the gateway is asked: closing what is not held costs nothing. */
async function sendUnseen({ context, guard, waits }: Counter, request: CloseRequest): Promise<Closed> {
  const { accountId, contractId, size } = request;
  const { reservations } = guard;
  // An earlier close may yet find the position too.
  if (isClosing(guard.state, contractId)) return err(STILL_EXITING);
  reservations.unseenCloses.add(contractId);
  const sent = await context.broker.closePosition(accountId, contractId, size, 'bot');
  void waits.pause(sent.isErr() && sent.error.retrySafe ? 0 : CLOSE_PATIENCE_MS).then(() => {
    reservations.unseenCloses.delete(contractId);
    reservations.review(guard.state);
  });
  return closed(sent, size ?? null);
}

/** Resolves to whether a read has come in time. */
async function readBriefly(counter: Counter): Promise<boolean> {
  const { guard } = counter;
  let wasRead: boolean | undefined;
  void readForBot(counter, 'full').then((result) => {
    wasRead = result;
    guard.reservations.review(guard.state);
  });
  await briefly(counter, () => wasRead !== undefined);
  return wasRead ?? false;
}

/** Resolves to whether anything has come of the wait. */
function progress(counter: Counter, contractId: string): Promise<boolean> {
  const { guard } = counter;
  const { closes } = guard.state.ledger;
  const obstacle = obstacleIn(guard, contractId);
  return briefly(
    counter,
    () => guard.state.ledger.closes !== closes || obstacleIn(guard, contractId) !== obstacle,
  );
}

/** Nothing yields between the last look at what is under way and the sending. */
export async function closePosition(counter: Counter, request: CloseRequest): Promise<Closed> {
  const { guard } = counter;
  const { contractId, size } = request;
  // The bot may know of a fill that the stream has not brought.
  const looksFlat = !positionIn(guard.state, contractId) && !obstacleIn(guard, contractId);
  const isRead = looksFlat && (await readBriefly(counter));

  let meant: PositionRef | undefined;
  for (let waits = 0; ; ) {
    const position = positionIn(guard.state, contractId);
    const obstacle = obstacleIn(guard, contractId);
    // A later position is not the one that was meant.
    if (meant && !findPosition(guard.state, meant)) return JOINED;
    if (position && isBeingClosed(guard.state, position)) return JOINED;
    if (obstacle === null || waits >= PATIENCE[obstacle]) {
      if (obstacle === 'exit') return err(STILL_EXITING);
      if (position) return send(counter, position, size);
      return obstacle === null && (isRead || !looksFlat) ? NOTHING_TO_CLOSE : sendUnseen(counter, request);
    }
    if (position && obstacle === 'exit') meant = refOf(position);
    if (!(await progress(counter, contractId)) && waits++ === 0) void readForBot(counter, 'full');
  }
}
