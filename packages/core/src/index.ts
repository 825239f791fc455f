export type * from './account/account-event.js';
export type * from './account/action.js';
export { describeDuration, describeEvent, refusalKey } from './account/describe-event.js';
export {
  type Cut,
  coveredSizeOf,
  type Exits,
  exitsOf,
  isLinked,
  protectedBy,
  type Share,
  surplusCuts,
} from './account/exits.js';
export * from './account/holdings.js';
export { instrumentIn, isIdentified, symbolIn } from './account/instruments.js';
export { withExitsJoined } from './account/joined-exits.js';
export { newAccountState } from './account/new-account.js';
export * from './account/records.js';
export type * from './account/risk-event.js';
export { inPlainWords, ruleTitle } from './account/rule-titles.js';
export type * from './account/state.js';
export { cutsOwedTo, type Orphans, orphansOf } from './goals/misfits.js';
export { isFitting, OWN_ORDERS } from './goals/tasks.js';
export { synchronous } from './judge/ask-rule.js';
export { changedTrades } from './judge/changes.js';
export type * from './judge/preset-picker.js';
export { type Exposure, judgeProposal, type Proposal } from './judge/proposal.js';
export type * from './judge/rule.js';
export { type Step, step } from './judge/step.js';
export { roomForStops, type StopRisk, stopRiskOf } from './judge/stop-risk.js';
export { type Holiday, holidayOn } from './market/holidays.js';
export type { Instrument } from './market/instrument.js';
export { dateAndTime, timeOfDay, zoneName } from './market/local-time.js';
export { isExchangeOpen, isOpeningFarOff, type MarketSpell, marketSpellAt } from './market/market-hours.js';
export { addMoney, formatMoney, toDollars, toMicros } from './market/money.js';
export { type Product, products } from './market/products.js';
export { builtInInstrument, findProduct, normalizeSymbol, symbolOf } from './market/symbols.js';
export { priceToTicks, ticksToPrice } from './market/ticks.js';
export {
  defaultSchedule,
  isTimezone,
  type Schedule,
  type TradingDay,
  tradingDayAt,
} from './market/trading-day.js';
export type * from './ports/broker.js';
export { isAbsence, nullIfAbsent, whileBusy } from './ports/busy-files.js';
export { type Clock, systemClock } from './ports/clock.js';
export { type Failure, messageOf } from './ports/failure.js';
export { type FakeClock, fakeClock } from './ports/fake-clock.js';
export { type JudgingClock, judgingClock } from './ports/judging-clock.js';
export type { LogMethod } from './ports/logger.js';
export { type Logger, silentLogger } from './ports/logger.js';
export { mayBeLag } from './reduce/balance.js';
export { type CarriedPnl, carriedPnl } from './reduce/carry.js';
export { CLOSE_PATIENCE_MS } from './reduce/closes.js';
export { dayResultOf } from './reduce/day-result.js';
export { hasUnlistedExit, LIST_LAG_MS } from './reduce/lagging-lists.js';
export { FILL_LISTED_MS, passedExitSince, READ_PATIENCE_MS } from './reduce/passed-exits.js';
export {
  restoreAccount,
  type SavedAccount,
  saveAccount,
  type UnguardedNote,
} from './reduce/saved-account.js';
export { countedOpenPnl, countedTotalPnl, isLongUnpriced } from './reduce/totals.js';
export { netResultOf, tradesKeptSince } from './reduce/trades.js';
export { reduce } from './reduce.js';
