import { authLossGuard } from './auth-loss-guard.js';
import { cooldownAfterLoss } from './cooldown-after-loss.js';
import { dailyRealizedLoss } from './daily-realized-loss.js';
import { dailyRealizedProfit } from './daily-realized-profit.js';
import { dailyUnrealizedLoss } from './daily-unrealized-loss.js';
import { evaluationTarget } from './evaluation-target.js';
import { hedgeGuard } from './hedge-guard.js';
import { maxContracts } from './max-contracts.js';
import { maxContractsPerInstrument } from './max-contracts-per-instrument.js';
import { maxUnrealizedProfit } from './max-unrealized-profit.js';
import { newsGuard } from './news-guard.js';
import { noStopLossGrace } from './no-stop-loss-grace.js';
import { orderLimits } from './order-limits.js';
import { orphanExits } from './orphan-exits.js';
import { profitGiveback } from './profit-giveback.js';
import { riskAtStop } from './risk-at-stop.js';
import { sessionBlockOutside } from './session-block-outside.js';
import { symbolBlocks } from './symbol-blocks.js';
import { tradeFrequencyLimit } from './trade-frequency-limit.js';
import { tradeManagement } from './trade-management.js';
import { trailingDrawdown } from './trailing-drawdown.js';
import { weeklyLoss } from './weekly-loss.js';

export {
  authLossGuard,
  cooldownAfterLoss,
  dailyRealizedLoss,
  dailyRealizedProfit,
  dailyUnrealizedLoss,
  evaluationTarget,
  hedgeGuard,
  maxContracts,
  maxContractsPerInstrument,
  maxUnrealizedProfit,
  newsGuard,
  noStopLossGrace,
  orderLimits,
  orphanExits,
  profitGiveback,
  riskAtStop,
  sessionBlockOutside,
  symbolBlocks,
  tradeFrequencyLimit,
  tradeManagement,
  trailingDrawdown,
  weeklyLoss,
};

/** Every built-in rule's factory, by the rule's name. */
export const builtInRules = {
  max_contracts: maxContracts,
  max_contracts_per_instrument: maxContractsPerInstrument,
  daily_realized_loss: dailyRealizedLoss,
  daily_unrealized_loss: dailyUnrealizedLoss,
  max_unrealized_profit: maxUnrealizedProfit,
  trade_frequency_limit: tradeFrequencyLimit,
  cooldown_after_loss: cooldownAfterLoss,
  no_stop_loss_grace: noStopLossGrace,
  session_block_outside: sessionBlockOutside,
  auth_loss_guard: authLossGuard,
  symbol_blocks: symbolBlocks,
  trade_management: tradeManagement,
  daily_realized_profit: dailyRealizedProfit,
  trailing_drawdown: trailingDrawdown,
  profit_giveback: profitGiveback,
  hedge_guard: hedgeGuard,
  orphan_exits: orphanExits,
  weekly_loss: weeklyLoss,
  evaluation_target: evaluationTarget,
  news_guard: newsGuard,
  risk_at_stop: riskAtStop,
  order_limits: orderLimits,
} as const;

export type RuleName = keyof typeof builtInRules;
