import type { FillMark } from '../account/action.js';
import { withLedger } from '../account/ledger.js';
import type { Trade } from '../account/records.js';
import type { AccountState, Execution } from '../account/state.js';
import { sameFields } from '../lists.js';
import { addMoney, toDollars, toMicros } from '../market/money.js';
import type { TradingDay } from '../market/trading-day.js';

/** The longest rolling window of any rule. */
const CARRY_OVER_MS = 3_600_000;

/** Trades older than this are of no use to the day. */
export function tradesKeptSince(day: TradingDay): number {
  return day.start - CARRY_OVER_MS;
}

export function isBefore(trade: Trade, mark: FillMark): boolean {
  return trade.at < mark.at || (trade.at === mark.at && trade.id < mark.tradeId);
}

function isOf(day: TradingDay, trade: Trade | undefined): boolean {
  return trade !== undefined && trade.at >= day.start && trade.at < day.end;
}

function tradesOf(day: TradingDay, sorted: readonly Trade[]): readonly Trade[] {
  if (isOf(day, sorted[0]) && isOf(day, sorted.at(-1))) return sorted;
  return sorted.filter((trade) => isOf(day, trade));
}

/** What the trade moves the balance by. */
export function netResultOf({ profitAndLoss, fees, commissions }: Trade): number {
  return toDollars(toMicros(profitAndLoss ?? 0) - toMicros(fees) - toMicros(commissions ?? 0));
}

/** The state's P&L with these trades of today added. */
function withResults(state: AccountState, trades: readonly Trade[]): AccountState {
  let gross = toMicros(state.grossPnl);
  let net = toMicros(state.realizedPnl);
  for (const trade of trades) {
    if (trade.voided) continue;
    gross += toMicros(trade.profitAndLoss ?? 0);
    net += toMicros(netResultOf(trade));
  }
  return { ...state, grossPnl: toDollars(gross), realizedPnl: toDollars(net) };
}

/** Adds a fill, which is later than its order's earlier ones, to their sum. */
function summed(earlier: Execution | undefined, trade: Trade, ours: boolean): Execution {
  const result = earlier?.profitAndLoss ?? null;
  return {
    orderId: trade.orderId,
    contractId: trade.contractId,
    side: trade.side,
    first: earlier?.first ?? { at: trade.at, tradeId: trade.id },
    lastAt: trade.at,
    size: (earlier?.size ?? 0) + trade.size,
    opened: (earlier?.opened ?? 0) + (trade.profitAndLoss === null ? trade.size : 0),
    profitAndLoss: trade.profitAndLoss === null ? result : addMoney(result ?? 0, trade.profitAndLoss),
    ours,
  };
}

/** Works everything out afresh from these trades, given in any order. */
export function withTrades(state: AccountState, all: readonly Trade[]): AccountState {
  const since = tradesKeptSince(state.day);
  const recentTrades = all.filter((trade) => trade.at >= since).sort((a, b) => a.at - b.at || a.id - b.id);
  const own = new Set(state.ledger.ownOrderIds);
  const executions = new Map<number, Execution>();
  let { lastTradeId } = state.ledger;
  for (const trade of recentTrades) {
    lastTradeId = Math.max(lastTradeId, trade.id);
    if (trade.voided) continue;
    executions.set(trade.orderId, summed(executions.get(trade.orderId), trade, own.has(trade.orderId)));
  }
  const trades = tradesOf(state.day, recentTrades);
  const emptied = { ...state, trades, executions: [...executions.values()], grossPnl: 0, realizedPnl: 0 };
  return withLedger(withResults(emptied, trades), { recentTrades, lastTradeId });
}

/** Adds a trade that is not yet known. */
export function withNewTrade(state: AccountState, trade: Trade): AccountState {
  const latest = state.ledger.recentTrades.at(-1);
  const recentTrades = [...state.ledger.recentTrades, trade];
  const isLatest = !latest || isBefore(latest, { at: trade.at, tradeId: trade.id });
  if (!isLatest || trade.voided) return withTrades(state, recentTrades);

  const executions = state.executions.slice();
  const index = executions.findLastIndex((execution) => execution.orderId === trade.orderId);
  const ours = state.ledger.ownOrderIds.includes(trade.orderId);
  executions[index < 0 ? executions.length : index] = summed(executions[index], trade, ours);

  const added = { ...state, trades: tradesOf(state.day, recentTrades), executions };
  const lastTradeId = Math.max(state.ledger.lastTradeId, trade.id);
  return withLedger(withResults(added, isOf(state.day, trade) ? [trade] : []), { recentTrades, lastTradeId });
}

/** Two copies of a trade as one: a copy never takes away what another has said. It is `known` when nothing is new. */
export function mergedTrade(known: Trade, copy: Trade): Trade {
  const merged = {
    ...known,
    profitAndLoss: copy.profitAndLoss ?? known.profitAndLoss,
    fees: copy.fees || known.fees,
    commissions: copy.commissions ?? known.commissions,
    voided: known.voided || copy.voided,
  };
  return sameFields(merged, known) ? known : merged;
}
