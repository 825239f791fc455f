/** `risk_at_stop` at the gate: what an entry, or a wider stop, would put at risk. */
import {
  type AccountEventOf,
  type AccountState,
  addMoney,
  exitsOf,
  isOwnCover,
  type Position,
  positionIn,
  type Rule,
  type StopRisk,
  stopRiskOf,
  symbolIn,
} from '@riskrail/core';
import { breach, type Verdict } from '../define/verdict.js';
import { describeExcess, excessesOf, roomOf, type StopLimits } from './stop-limits.js';

type Proposed = AccountEventOf<'order.proposed'>;

function automaticStopTicks(rules: readonly Rule[]): number | undefined {
  const managing = rules.find(({ name, mode }) => name === 'trade_management' && mode === 'enforce');
  return (managing?.options as { autoStopLoss?: { ticks: number } } | undefined)?.autoStopLoss?.ticks;
}

/** Riskrail's own stop grows with its position where it lies, which may be farther than a new one would be. */
function ticksToOwnStop(state: AccountState, position: Position, tickSize: number): number {
  const stopPrice =
    exitsOf(state, position).stops.find(({ order }) => isOwnCover(order))?.order.stopPrice ?? null;
  return stopPrice === null ? 0 : ((position.averagePrice - stopPrice) * Math.sign(position.size)) / tickSize;
}

/** Contracts with no stop are counted as stopped at the order's own distance, or else at the automatic one. */
function risksIn(state: AccountState, { order }: Proposed, automaticTicks: number | undefined): StopRisk[] {
  const risks: StopRisk[] = [];
  for (const position of state.positions) {
    const risk = stopRiskOf(state, position);
    if (!risk || !position.instrument) continue;
    const ownTicks = position.contractId === order.contractId ? order.stopLossTicks : undefined;
    const ticks =
      ownTicks ??
      (automaticTicks
        ? Math.max(automaticTicks, ticksToOwnStop(state, position, position.instrument.tickSize))
        : 0);
    risks.push({
      ...risk,
      dollars: addMoney(risk.dollars, risk.uncovered * ticks * position.instrument.tickValue),
    });
  }
  return risks;
}

function isNoRiskier(current: AccountState, { position, dollars }: StopRisk): boolean {
  const held = positionIn(current, position.contractId);
  return held?.size === position.size && dollars <= (stopRiskOf(current, held)?.dollars ?? 0);
}

export function judgeProposedRisk(
  event: Proposed,
  projected: AccountState,
  limits: StopLimits & { readonly requireStop: boolean },
  rules: readonly Rule[],
): Verdict | null {
  const { order, gate } = event;
  const current = gate?.current ?? projected;
  const isWiderStop = gate?.kind === 'wider_stop';
  const automaticTicks = isWiderStop ? undefined : automaticStopTicks(rules);
  if (!isWiderStop && (order.stopLossTicks ?? automaticTicks) === undefined)
    return limits.requireStop ? breach('An entry needs a stop: give it stopLossTicks') : null;

  // Without the day's fills, which no projected order has and which would cost time to search.
  const state = { ...current, positions: projected.positions, orders: projected.orders, executions: [] };
  const risks = risksIn(state, event, automaticTicks);
  const own = risks.find(({ position }) => position.contractId === order.contractId);
  const room = roomOf(current, risks, limits, rules);
  if (!isWiderStop && !own)
    return breach(
      `The tick value of ${symbolIn(state, order.contractId)} is not known, so neither is the risk`,
    );
  if (!isWiderStop && room === null) return breach('The room before a loss limit is not known yet');
  if (!own || (isWiderStop && isNoRiskier(current, own))) return null;

  // The other positions count in full here: nothing has cut them to the limit per trade yet.
  const others = risks.reduce((total, risk) => (risk === own ? total : addMoney(total, risk.dollars)), 0);
  const [excess] = excessesOf([own], limits, (room ?? Number.POSITIVE_INFINITY) - others);
  return excess ? breach(describeExcess(excess, 'would risk')) : null;
}
