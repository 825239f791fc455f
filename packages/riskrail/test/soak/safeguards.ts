/** Each safeguard, the change that breaks it, and a seed that then fails. `npm test` runs those seeds unbroken. */
import type { Patch } from './bundle.js';

export interface Safeguard {
  readonly patches: Patch[];
  readonly name: string;
  readonly seed: number;
  /** Words that a seed's scenario must have for it to be worth trying. */
  readonly needs: readonly string[];
}

function safeguard(
  name: string,
  { seed, needs = [] }: { seed: number; needs?: string[] },
  file: string,
  from: string,
  to: string,
  ...more: Patch[]
): Safeguard {
  return { name, seed, needs, patches: [{ file, from, to }, ...more] };
}

const CLOSES = 'core/src/reduce/closes.ts';
const CLOSE_ORDERS = 'core/src/reduce/close-orders.ts';
const POSITIONS = 'core/src/reduce/positions.ts';
const LEFTOVERS = 'core/src/goals/leftovers.ts';
const MISFITS = 'core/src/goals/misfits.ts';
const SHRINKS = 'core/src/goals/shrinks.ts';
const SAVED = 'core/src/reduce/saved-account.ts';
const PLAN = 'enforcement/src/plan.ts';
const SENDER = 'enforcement/src/sender.ts';
const READ = 'core/src/reduce/read.ts';
const MARKS = 'core/src/reduce/marks.ts';
const TOTALS = 'core/src/reduce/totals.ts';
const READER = 'engine/src/guard/account-reader.ts';

export const SAFEGUARDS: readonly Safeguard[] = [
  safeguard(
    'An unclear close is given 2 s',
    { seed: 1, needs: ['lost replies'] },
    CLOSES,
    'CLOSE_PATIENCE_MS = 2_000',
    'CLOSE_PATIENCE_MS = 0',
  ),
  safeguard(
    'No close while ours is unanswered',
    { seed: 1 },
    PLAN,
    'isClosing(state, position.contractId)',
    'state.ledger.closes.some((close) => close.sentAt === state.now)',
  ),
  safeguard(
    'No close while a read shows ours still working',
    { seed: 1, needs: ['slow fills'] },
    'core/src/reduce/orders.ts',
    "return order.status !== 'open' || order.type === 'market';",
    'return false;',
  ),
  safeguard(
    'A close that a stop beat is still followed',
    { seed: 1, needs: ['slow fills'] },
    CLOSES,
    'if (areTradesIn(state, close)) return hasFilled(state, close);',
    'if (hasFilled(state, close)) return true;',
  ),
  safeguard(
    'A later entry is not taken for our close',
    { seed: 1, needs: ['http 5xx'] },
    CLOSE_ORDERS,
    ' && state.executions.some((exit) => hasOvertaken(state, exit, execution))',
    '',
    { file: CLOSE_ORDERS, from: 'if (execution.size > largestSize) return false;', to: '' },
    { file: CLOSE_ORDERS, from: 'largestSize === 0 || ', to: '' },
  ),
  safeguard(
    'Nor is an exit that was already on its way',
    { seed: 1, needs: ['slow fills'] },
    CLOSE_ORDERS,
    ' || execution.orderId <= close.afterOrderId',
    '',
    { file: CLOSE_ORDERS, from: ' || order.id <= close.afterOrderId', to: '' },
  ),
  safeguard(
    'A close is followed while a trade is missing',
    { seed: 1, needs: ['slow fills', 'dropped rows'] },
    CLOSES,
    ' && isMatched(state, close.position.contractId)',
    '',
  ),
  safeguard(
    'A refused close is retried within 5 s',
    { seed: 32, needs: ['copier follower'] },
    'enforcement/src/retry-delay.ts',
    'Math.min(LONGEST_RETRY_MS, leftOfGapMs, FIRST_RETRY_MS * 2 ** (tries - 1))',
    '8_000',
  ),
  safeguard(
    'A failing close raises an alert',
    { seed: 32, needs: ['copier follower'] },
    SENDER,
    'if (isRefused) this.#noteFailure(',
    'if (false) this.#noteFailure(',
  ),
  safeguard(
    'Entry orders are cancelled beside the close',
    { seed: 1 },
    PLAN,
    '[...closes, ...others]',
    'closes.length > 0 ? closes : others',
  ),
  safeguard(
    'Leftover stops are cancelled',
    { seed: 1 },
    LEFTOVERS,
    '[...task.exitOrderIds, ...unseenLeftovers(state, task)]',
    '[]',
  ),
  safeguard(
    'What a leftover opens is closed',
    { seed: 1, needs: ['slow requests'] },
    LEFTOVERS,
    "task.type === 'cancel' && !task.fromLock",
    'false',
  ),
  safeguard(
    "A later position's stop is no leftover",
    { seed: 1, needs: ['silent stream'] },
    LEFTOVERS,
    '!protectsLaterPosition(state, task, orderId)',
    'true',
  ),
  safeguard(
    'A stop waits for its close',
    { seed: 1 },
    PLAN,
    'task.leftover || !isProtecting(state, order)',
    'true',
  ),
  safeguard(
    'Exits shrink after a partial close',
    { seed: 4, needs: ['max_contracts'] },
    MISFITS,
    'state.tasks.some((task) => isFitting(task, position))',
    'false',
  ),
  safeguard(
    'And after a close that was given up for lost',
    { seed: 1, needs: ['slow requests', 'max_contracts'] },
    SHRINKS,
    'held !== undefined && mayBeLateClose(state, fill, held)',
    'false',
  ),
  safeguard(
    'And after a stop or target of ours fills',
    { seed: 1, needs: ['autoTakeProfit'] },
    SHRINKS,
    '(fill.ours || ',
    '((fill.ours && state.ledger.closes.length > 0) || ',
  ),
  safeguard(
    'A goal ends with its position',
    { seed: 1 },
    'core/src/account/holdings.ts',
    'first.id === second.id &&',
    'first.contractId === second.contractId || first.id === second.id &&',
    { file: LEFTOVERS, from: 'task.maxSize === null ? task : { ...task, maxSize: null }', to: 'task' },
  ),
  safeguard(
    'An old read leaves a newer position alone',
    { seed: 131, needs: ['slow replies'] },
    'core/src/reduce/read.ts',
    '!isCurrent || ',
    '',
  ),
  safeguard(
    'An old read leaves a newer order alone',
    { seed: 1, needs: ['slow replies'] },
    'core/src/reduce/orders.ts',
    '(state.ledger.orderRevisions[id] ?? 0) <= read.revision',
    'true',
  ),
  safeguard(
    'A trade counts once',
    { seed: 1 },
    'core/src/reduce/fills.ts',
    ' && only.id > state.ledger.lastTradeId',
    '',
  ),
  safeguard(
    'A stale position row is doubted',
    { seed: 1, needs: ['repeated rows'] },
    POSITIONS,
    '!mayBeStale(state, row, held)',
    'true',
  ),
  safeguard(
    'So is the row of a position that came and went',
    { seed: 1, needs: ['late rows'] },
    POSITIONS,
    'traded === 0 && lastTradeAtOf(state, row.contractId) >= row.openedAt',
    'false',
  ),
  safeguard(
    'So is one that reordered trades give away',
    { seed: 1, needs: ['reordered rows'] },
    POSITIONS,
    ' || hasHeld(state, row.contractId, row.size)',
    '',
  ),
  safeguard(
    'A failed read is not flat',
    { seed: 14, needs: ['http 5xx'] },
    'engine/src/guard/account-lists.ts',
    '[broker.positions(id, priority, spender),',
    '[broker.positions(id, priority, spender).then((read) => read.orElse(() => ok({ rows: [], complete: true }))),',
  ),
  safeguard(
    'A read with unreadable rows is not flat',
    { seed: 1, needs: ['unreadable reads'] },
    'core/src/reduce/read.ts',
    'positions.complete && !rows',
    '!rows',
  ),
  safeguard(
    'Accounts are polled',
    { seed: 123, needs: ['silent stream'] },
    'engine/src/sync/poller.ts',
    'if (this.#cancelTimer) this.#readInNeed();',
    '',
    { file: 'engine/src/sync/poller.ts', from: '  this.#readInTurn();', to: '' },
  ),
  safeguard(
    'A pending order whose end was missed is looked up',
    { seed: 1, needs: ['dropped rows'] },
    READER,
    'hasPassingOrders(state)',
    'false',
  ),
  safeguard(
    'A read with unreadable orders confirms no breach',
    { seed: 1, needs: ['unreadable reads', 'no_stop_loss_grace'] },
    'core/src/judge/verdict.ts',
    ' && event.openOrders.complete',
    '',
  ),
  safeguard(
    'An own stop that filled unseen is looked up',
    { seed: 1, needs: ['autoStopLoss', 'silent stream'] },
    'enforcement/src/enforcer.ts',
    'void this.#sender.placings.review();',
    '',
    { file: 'enforcement/src/enforcer.ts', from: 'mayLackOrders ? ', to: 'false ? ' },
  ),
  safeguard(
    'A read bears out no row halfway through its trades',
    { seed: 1, needs: ['late rows'] },
    'core/src/reduce/fills.ts',
    'isLastOfRead && ',
    '',
  ),
  safeguard(
    'A fill that comes before the first read is dated',
    { seed: 1, needs: ['"fault":"crash"', 'no_stop_loss_grace'] },
    'core/src/reduce/fills.ts',
    'if (trade.voided) return',
    'if (trade.voided || !state.loaded) return',
  ),
  safeguard(
    "The trader's target goes when our stop fills",
    { seed: 178, needs: ['autoStopLoss'] },
    SHRINKS,
    'isSeenOurs || isClosing || isOwnMissing || isOurs(state, { position, orderIds })',
    'isClosing',
    { file: SHRINKS, from: "isClaimed ? 'riskrail' : shrink.by", to: 'shrink.by' },
  ),
  safeguard(
    'An entry stop is never moved',
    { seed: 67, needs: ['autoBreakeven'] },
    'enforcement/src/cover.ts',
    'entrySize === 0',
    'true',
  ),
  safeguard(
    'Linked legs stay or go as a pair',
    { seed: 61, needs: ['max_contracts_per_instrument'] },
    'core/src/account/exits.ts',
    'return isWidowed(target) && !isFixed(target) ? 0 : stop && stops.get(stop);',
    'return undefined;',
  ),
  safeguard(
    'A list that lacks a new order does not end it',
    { seed: 4, needs: ['new orders unlisted'] },
    'core/src/reduce/orders.ts',
    'isOrderJustHeard(state, order.id, read) && ',
    'false && ',
  ),
  safeguard(
    'A listed position that has closed is not held',
    { seed: 10, needs: ['closed positions listed'] },
    READ,
    ' && !isClosed(state, row, event)',
    '',
  ),
  safeguard(
    'What the price has taken past its stop is not priced further',
    { seed: 928, needs: ['silent stream', 'autoStopLoss', '"includeUnrealized":true'] },
    TOTALS,
    'withExitsPassed(state, position, repriced, now)',
    'repriced',
  ),
  safeguard(
    'After a gap, a read comes before a price',
    { seed: 2202, needs: ['"includeUnrealized":true', '"fault":"sleep"'] },
    'core/src/account/ledger.ts',
    'return (ledger.gapRevision ?? null) !== null;',
    'return false;',
  ),
  safeguard(
    'An old trade is bounded by the book that it comes with',
    { seed: 6, needs: ['thin', 'daily_unrealized_loss'] },
    MARKS,
    'hasBook || (',
    '(hasBook && !isNewTrade) || (',
  ),
  safeguard(
    'A side that has gone bounds nothing',
    { seed: 41, needs: ['thin', 'daily_unrealized_loss', '"spells":[]'] },
    MARKS,
    'quoted === 0 ? null : ',
    '',
  ),
  safeguard(
    'A position with no price hides no loss',
    { seed: 313, needs: ['unquoted', '"includeUnrealized":true'] },
    TOTALS,
    'PRICE_PATIENCE_MS = 10_000',
    'PRICE_PATIENCE_MS = Infinity',
  ),
  safeguard(
    "Yesterday's open P&L is not today's",
    {
      seed: 853,
      needs: ['"reset":"10:01"', 'daily_realized_loss', '"includeUnrealized":true', '"spells":[]'],
    },
    'core/src/reduce/carry.ts',
    'if (!carry) return NOTHING;',
    'return NOTHING;',
  ),
  safeguard(
    'An unlock ends when the price goes on falling',
    { seed: 1, needs: ['"hasAdmin":true', 'trailing_drawdown', '"spells":[]'] },
    'core/src/goals/waivers.ts',
    'worseBy > 0 && toMicros',
    'false && toMicros',
  ),
  safeguard(
    'Brackets stopped by one move are one loss',
    { seed: 112, needs: ['cooldown_after_loss'] },
    'core/src/account/joined-exits.ts',
    'SAME_EXIT_MS = 2_000',
    'SAME_EXIT_MS = -1',
  ),
  safeguard(
    'The first retry gets its chance',
    { seed: 2, needs: ['http 401'] },
    SENDER,
    'attempt.failures > 1 ||',
    'true ||',
  ),
  safeguard(
    'Locks survive a crash',
    { seed: 7, needs: ['"fault":"crash"'] },
    SAVED,
    'locks: saved.locks,',
    'locks: [],',
  ),
  safeguard(
    'A flatten survives a crash',
    { seed: 1, needs: ['"fatalClose":1'] },
    SAVED,
    'saved.tasks.map(',
    '[].map(',
  ),
  safeguard(
    'A close in flight survives a crash',
    { seed: 1, needs: ['"fatalClose":1'] },
    SAVED,
    'saved.closes.map(',
    '[].map(',
  ),
  safeguard(
    'An exit passes a lock',
    { seed: 2 },
    'engine/src/orders/check-order.ts',
    'return isExit(situation.state,',
    'return situation.state.locks.length === 0 && isExit(situation.state,',
  ),
  safeguard(
    'One close a second probes the rate limit',
    { seed: 134, needs: ['http 429'] },
    'enforcement/src/limit-probe.ts',
    'this.#turns = 0;',
    '',
  ),
  safeguard(
    'A listener that throws stops no other',
    { seed: 1, needs: ['"hasBadCode":true'] },
    'engine/src/output/listeners.ts',
    '} catch (thrown) {',
    '} catch (thrown) { throw thrown;',
  ),
];
