import { type AccountState, type Execution, type RiskEvent, withExitsJoined } from '@riskrail/core';
import { afterExit, quickReentry, sizingUp } from './after-loss.js';
import { addingToLoser, wideningStop } from './against-position.js';
import { NO_PACE, paceAfter } from './fast-trading.js';
import { type Finding, isTradersEntry } from './finding.js';
import { type PatternOptions, patternOptions } from './options.js';

/** Far more orders than can still be filling or moving. */
const MAX_REMEMBERED_FINDINGS = 2_000;

/** The index of the first execution that is new or has grown. */
function firstChange(before: readonly Execution[], after: readonly Execution[]): number {
  // The oldest ones are dropped when the day turns.
  const dropped = before.findIndex((each) => each.orderId === after[0]?.orderId);
  if (dropped < 0) return 0;
  const index = after.findIndex((each, at) => {
    const old = before[at + dropped];
    return old?.orderId !== each.orderId || old.size !== each.size;
  });
  return index < 0 ? after.length : index;
}

/**
 * Watches one account for signs of trading on tilt. Call the result after each step but a quote's.
 *
 * Fills are judged only when trades and positions agree, against the last state in which they did, so the order in
 * which a fill's rows arrive does not matter.
 */
export function watchPatterns(
  options: PatternOptions | undefined,
): (before: AccountState, after: AccountState) => RiskEvent<'pattern.detected'>[] {
  const settings = patternOptions.parse(options ?? {});
  const reported = new Set<string>();
  let pace = NO_PACE;
  let settled: AccountState | null = null;

  function noteEntry(entry: Execution): Finding | null {
    const outcome = paceAfter(pace, entry, settings.fastTrading);
    pace = outcome.pace;
    return outcome.finding;
  }

  function judgeFills(previous: AccountState, state: AccountState): (Finding | null)[] {
    const findings: (Finding | null)[] = [];
    const { executions } = state;
    const joined = withExitsJoined(executions);
    for (let index = firstChange(previous.executions, executions); index < executions.length; index++) {
      const entry = executions[index];
      if (!entry || !isTradersEntry(entry)) continue;
      const run = afterExit(
        state,
        joined,
        joined.findLastIndex(({ orderId }) => orderId === entry.orderId),
      );
      if (run && settings.quickReentry.enabled) findings.push(quickReentry(run, settings.quickReentry));
      if (run && settings.sizingUp.enabled) findings.push(sizingUp(run, settings.sizingUp));

      const known = previous.executions.findLast((each) => each.orderId === entry.orderId);
      if (known && known.opened > 0) continue;
      if (settings.fastTrading.enabled) findings.push(noteEntry(entry));
      if (settings.addingToLoser.enabled) {
        findings.push(addingToLoser(entry, previous.positions, state, settings.addingToLoser));
      }
    }
    return findings;
  }

  function isNew(finding: Finding | null): finding is Finding {
    const key = finding && `${finding.pattern} ${finding.orderId}`;
    if (key === null || reported.has(key)) return false;
    reported.add(key);
    const [oldest = key] = reported;
    if (reported.size > MAX_REMEMBERED_FINDINGS) reported.delete(oldest);
    return true;
  }

  return (before, after) => {
    if (settled === null) {
      // What happened before we were watching teaches the usual pace, and is not reported.
      settled = before.loaded ? before : after;
      for (const entry of settled.executions.filter(isTradersEntry)) noteEntry(entry);
    }
    const findings: (Finding | null)[] = [];
    if (after.matched) {
      if (after.executions !== settled.executions) findings.push(...judgeFills(settled, after));
      settled = after;
    }
    if (before.loaded && after.orders !== before.orders && settings.wideningStop.enabled) {
      for (const order of after.orders) {
        const previous = before.orders.find(({ id, status }) => id === order.id && status === 'open');
        findings.push(wideningStop(order, previous?.stopPrice ?? null, before, settings.wideningStop));
      }
    }
    return findings.filter(isNew).map(({ pattern, message, evidence }) => ({
      type: 'pattern.detected',
      at: after.now,
      severity: 'warning',
      source: 'engine',
      accountId: after.id,
      pattern,
      message,
      evidence,
    }));
  };
}
