export { exampleExport } from './example.js';
export { exportLimits } from './export/limits.js';
export { type ExportFile, type ReadOptions, readExports } from './export/read-exports.js';
export { convertWorkbooks } from './export/workbooks.js';
export { historyOfTrades } from './history/gateway-history.js';
export type { History, Lot, Progress, ReplayError } from './history/history.js';
export { createJournalEncoder, type JournalEncoder } from './journal/encoder.js';
export { type JournalFile, type JournalReplayOptions, replayJournal } from './journal/replay-journal.js';
export type { JournalAccount, JournalBreach, JournalReport } from './journal/report.js';
export { type PageOptions, renderPage } from './page/page.js';
export type { EvaluationResult, StartCounts } from './survival/evaluation.js';
export type { FundedResult } from './survival/funded.js';
export { type LimitOptions, tryLossLimits } from './what-if/loss-limits.js';
export { type ReplayOptions, replayHistory } from './what-if/replay-history.js';
export type {
  ActualAndGuarded,
  AffectedTrade,
  Breach,
  CurvePoint,
  LimitOutcome,
  ReplayedDay,
  ReplayReport,
  RuleOutcome,
  SeenPattern,
  TradeStatistics,
  TradeTally,
} from './what-if/report.js';
export { describeReplay } from './what-if/text.js';
