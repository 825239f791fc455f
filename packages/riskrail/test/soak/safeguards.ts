/** Each safeguard, the change that breaks it, and a seed that then fails. `npm test` runs those seeds unbroken. */
import type { Patch } from './bundle.js';

export interface Safeguard {
  readonly patches: Patch[];
  readonly name: string;
  readonly seed: number;
}

function safeguard(
  name: string,
  seed: number,
  file: string,
  from: string,
  to: string,
  ...more: Patch[]
): Safeguard {
  return { name, seed, patches: [{ file, from, to }, ...more] };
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
    143,
    CLOSES,
    'CLOSE_PATIENCE_MS = 2_000',
    'CLOSE_PATIENCE_MS = 0',
  ),
  safeguard('No close while ours is unanswered', 1, PLAN, 'return isClosing || ', 'return '),
  safeguard(
    'No close while a read shows ours still working',
    55,
    'core/src/reduce/orders.ts',
    "return order.status !== 'open' || order.type === 'market';",
    'return false;',
  ),
  safeguard(
    'A close that a stop beat is still followed',
    17_540,
    CLOSES,
    'if (areTradesIn(state, close)) return hasFilled(state, close);',
    'if (hasFilled(state, close)) return true;',
  ),
  safeguard(
    'A later entry is not taken for our close',
    67,
    CLOSE_ORDERS,
    ' && state.executions.some((exit) => hasOvertaken(state, exit, execution))',
    '',
    { file: CLOSE_ORDERS, from: 'if (execution.size > largestSize) return false;', to: '' },
    { file: CLOSE_ORDERS, from: 'largestSize === 0 || ', to: '' },
  ),
  safeguard(
    'Nor is an exit that was already on its way',
    818,
    CLOSE_ORDERS,
    ' || execution.orderId <= close.afterOrderId',
    '',
    { file: CLOSE_ORDERS, from: ' || order.id <= close.afterOrderId', to: '' },
  ),
  safeguard(
    'A close is followed while a trade is missing',
    59_243,
    CLOSES,
    ' && isMatched(state, close.position.contractId)',
    '',
  ),
  safeguard(
    'A refused close is retried within 5 s',
    47,
    'enforcement/src/retry-delay.ts',
    'Math.min(LONGEST_RETRY_MS, leftOfGapMs, FIRST_RETRY_MS * 2 ** (tries - 1))',
    '8_000',
  ),
  safeguard(
    'A failing close raises an alert',
    47,
    SENDER,
    'if (isRefused) this.#noteFailure(',
    'if (false) this.#noteFailure(',
  ),
  safeguard(
    'Entry orders are cancelled beside the close',
    303,
    PLAN,
    '[...closes, ...others]',
    'closes.length > 0 ? closes : others',
  ),
  safeguard(
    'Leftover stops are cancelled',
    18,
    LEFTOVERS,
    '[...task.exitOrderIds, ...unseenLeftovers(state, task)]',
    '[]',
  ),
  safeguard(
    'What a leftover opens is closed',
    1489,
    LEFTOVERS,
    "task.type === 'cancel' && !task.fromLock",
    'false',
  ),
  safeguard(
    "A later position's stop is no leftover",
    3723,
    LEFTOVERS,
    '!protectsLaterPosition(state, task, orderId)',
    'true',
  ),
  safeguard('A stop waits for its close', 4, PLAN, 'task.leftover || !isProtecting(state, order)', 'true'),
  safeguard(
    'Exits shrink after a partial close',
    4,
    MISFITS,
    'state.tasks.some((task) => isFitting(task, position))',
    'false',
  ),
  safeguard(
    'And after a close that was given up for lost',
    83_085,
    SHRINKS,
    'held !== undefined && mayBeLateClose(state, fill, held)',
    'false',
  ),
  safeguard(
    'And after a stop or target of ours fills',
    754,
    SHRINKS,
    '(fill.ours || ',
    '((fill.ours && state.ledger.closes.length > 0) || ',
  ),
  safeguard(
    'A goal ends with its position',
    107,
    'core/src/account/holdings.ts',
    'first.id === second.id &&',
    'first.contractId === second.contractId || first.id === second.id &&',
    { file: LEFTOVERS, from: 'task.maxSize === null ? task : { ...task, maxSize: null }', to: 'task' },
  ),
  safeguard('An old read leaves a newer position alone', 2, 'core/src/reduce/read.ts', 'isCurrent && ', ''),
  safeguard(
    'An old read leaves a newer order alone',
    2,
    'core/src/reduce/orders.ts',
    '(state.ledger.orderRevisions[id] ?? 0) <= read.revision',
    'true',
  ),
  safeguard(
    'A trade counts once',
    1,
    'core/src/reduce/fills.ts',
    ' && only.id > state.ledger.lastTradeId',
    '',
  ),
  safeguard('A stale position row is doubted', 7, POSITIONS, '!mayBeStale(state, row, held)', 'true'),
  safeguard(
    'So is the row of a position that came and went',
    207,
    POSITIONS,
    'traded === 0 && lastTradeAtOf(state, row.contractId) >= row.openedAt',
    'false',
  ),
  safeguard(
    'So is one that reordered trades give away',
    2173,
    POSITIONS,
    ' || hasHeld(state, row.contractId, row.size)',
    '',
  ),
  safeguard(
    'A failed read is not flat',
    67,
    READER,
    'const [positions, openOrders, trades] = await Promise.all([\n      broker.positions(id, priority),',
    'const [positions, openOrders, trades] = await Promise.all([\n      broker.positions(id, priority).then((read) => read.orElse(() => ok({ rows: [], complete: true }))),',
  ),
  safeguard(
    'A read with unreadable rows is not flat',
    2,
    'core/src/reduce/read.ts',
    'positions.complete && !rows',
    '!rows',
  ),
  safeguard(
    'Accounts are polled',
    4,
    'engine/src/sync/poller.ts',
    'if (this.#cancelTimer) this.#readAccountsInNeed(false);',
    '',
  ),
  safeguard(
    'A pending order whose end was missed is looked up',
    46,
    READER,
    'hasPassingOrders(this.#account.state)',
    'false',
  ),
  safeguard(
    'A read with unreadable orders confirms no breach',
    9406,
    'core/src/judge/verdict.ts',
    ' && event.openOrders.complete',
    '',
  ),
  safeguard(
    'An own stop that filled unseen is looked up',
    8146,
    'enforcement/src/enforcer.ts',
    "isUnseen ? 'thorough'",
    "false ? 'thorough'",
  ),
  safeguard(
    'A read bears out no row halfway through its trades',
    7969,
    'core/src/reduce/fills.ts',
    'isLastOfRead && ',
    '',
  ),
  safeguard(
    'A fill that comes before the first read is dated',
    9744,
    'core/src/reduce/fills.ts',
    'if (trade.voided) return',
    'if (trade.voided || !state.loaded) return',
  ),
  safeguard(
    "The trader's target goes when our stop fills",
    1,
    SHRINKS,
    'isSeenOurs || isClosing || isOwnMissing || isOurs(state, { position, orderIds })',
    'isClosing',
    { file: SHRINKS, from: "isClaimed ? 'riskrail' : shrink.by", to: 'shrink.by' },
  ),
  safeguard('An entry stop is never moved', 1, 'enforcement/src/cover.ts', 'entrySize === 0', 'true'),
  safeguard(
    'Linked legs stay or go as a pair',
    1,
    'core/src/account/exits.ts',
    'return isWidowed(target) && !isFixed(target) ? 0 : stop && stops.get(stop);',
    'return undefined;',
  ),
  safeguard(
    'A list that lacks a new order does not end it',
    1,
    'core/src/reduce/orders.ts',
    'isOrderJustHeard(state, order.id, read) && ',
    'false && ',
  ),
  safeguard('A listed position that has closed is not held', 1, READ, ' && !isClosed(state, row, event)', ''),
  safeguard(
    'What the price has taken past its stop is not priced further',
    1,
    TOTALS,
    'withExitsPassed(state, position, repriced, now)',
    'repriced',
  ),
  safeguard(
    'After a gap, a read comes before a price',
    1,
    'core/src/judge/known-holdings.ts',
    'return (ledger.gapRevision ?? null) !== null;',
    'return false;',
  ),
  safeguard(
    'An old trade is bounded by the book that it comes with',
    1,
    MARKS,
    'hasBook || (',
    '(hasBook && !isNewTrade) || (',
  ),
  safeguard('A side that has gone bounds nothing', 1, MARKS, 'quoted === 0 ? null : ', ''),
  safeguard(
    'A position with no price hides no loss',
    1,
    TOTALS,
    'PRICE_PATIENCE_MS = 10_000',
    'PRICE_PATIENCE_MS = Infinity',
  ),
  safeguard(
    "Yesterday's open P&L is not today's",
    1,
    'core/src/reduce/carry.ts',
    'if (!carry) return NOTHING;',
    'return NOTHING;',
  ),
  safeguard(
    'An unlock ends when the price goes on falling',
    1,
    'core/src/goals/waivers.ts',
    'worseBy > 0 && toMicros',
    'false && toMicros',
  ),
  safeguard(
    'Brackets stopped by one move are one loss',
    1,
    'core/src/account/joined-exits.ts',
    'SAME_EXIT_MS = 2_000',
    'SAME_EXIT_MS = -1',
  ),
  safeguard('The first retry gets its chance', 1, SENDER, 'attempt.failures > 1 ||', 'true ||'),
  safeguard('Locks survive a crash', 34, SAVED, 'locks: saved.locks,', 'locks: [],'),
  safeguard('A flatten survives a crash', 1000, SAVED, 'saved.tasks.map(', '[].map('),
  safeguard('A close in flight survives a crash', 12, SAVED, 'saved.closes.map(', '[].map('),
  safeguard(
    'An exit passes a lock',
    10,
    'engine/src/orders/check-order.ts',
    'if (isExit(state, order, pending))',
    'if (state.locks.length === 0 && isExit(state, order, pending))',
  ),
  safeguard(
    'A listener that throws stops no other',
    10,
    'engine/src/output/listeners.ts',
    '} catch (thrown) {',
    '} catch (thrown) { throw thrown;',
  ),
];
