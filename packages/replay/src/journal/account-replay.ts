import {
  type AccountEvent,
  type AccountState,
  type RiskEvent,
  type RiskEventType,
  type Rule,
  step,
} from '@riskrail/core';
import { type RuleSettings, rulesFor } from '@riskrail/engine';
import type { Entry } from './decoder.js';
import { type CheckpointCause, imposedOn, mayImposeAnew, type RecordedRule } from './format.js';
import type { JournalAccount, JournalBreach } from './report.js';
import { restoreRule } from './restore-rule.js';

const DECISIONS: readonly RiskEventType[] = [
  'trade.executed',
  'trade.voided',
  'rule.warning',
  'rule.violated',
  'lock.started',
  'lock.ended',
];
/** Only the recorded rules' goals were really carried out. */
const ENFORCEMENT: readonly RiskEventType[] = ['enforcement.started', 'enforcement.completed'];

export interface AccountReplay {
  take(entry: Entry): void;
  /** The time of the latest event taken. */
  now(): number;
  /** The record of what the latest event imposed may be missing, so it is not compared. */
  loseTrack(): void;
  /** The rules that need peers or past days, which no recorded rule had the daemon fetch. */
  unjudged(): readonly string[];
  finish(): JournalAccount;
}

function signatureOf(rules: readonly RecordedRule[]): string {
  return rules
    .map(({ name, mode, options }) => JSON.stringify([name, mode, options]))
    .sort()
    .join();
}

/** The recorded account, with what the replay's own rules have imposed and remember in place of the daemon's. */
function withVerdictsOf(ours: AccountState, recorded: AccountState): AccountState {
  const { observed, notices, waivers } = ours.ledger;
  const tasks = ours.tasks.map((task) => ({ ...task, metAt: null }));
  return {
    ...recorded,
    locks: ours.locks,
    tasks,
    memory: ours.memory,
    ledger: { ...recorded.ledger, observed, notices, waivers },
  };
}

function breachOf(
  violation: RiskEvent<'rule.violated'>,
  event: AccountEvent,
  state: AccountState,
): JournalBreach {
  const { at, accountId, rule, reason, mode, goals } = violation;
  const positions = state.positions.map(({ symbol, size, averagePrice, mark, unrealizedPnl }) => {
    return { symbol, size, averagePrice, mark, unrealizedPnl };
  });
  const { realizedPnl, totalPnl } = state;
  return { at, accountId, rule, reason, mode, goals, trigger: event.type, realizedPnl, totalPnl, positions };
}

function isOutForTheDay({ locks, day }: AccountState): boolean {
  return locks.some(
    (lock) => lock.kind === 'lockout' && lock.symbol === null && (lock.until ?? day.end) >= day.end,
  );
}

/** Steps one account through its entries, under `settings` or else the recorded rules. */
export function replayAccount(first: AccountState, settings: RuleSettings | undefined): AccountReplay {
  const timeline: RiskEvent[] = [];
  const breaches: JournalBreach[] = [];
  let unjudged: readonly string[] = [];
  let state = first;
  let rules: readonly Rule[] = [];
  let whatIf = false;
  let recorded = imposedOn(first);
  let isInDoubt = false;
  let divergence: AccountState | null = null;
  let pnlAtDivergence: number | null | undefined;

  function compare(): void {
    if (isInDoubt && !divergence) {
      const replayed = imposedOn(state);
      const agrees =
        replayed.enforced === recorded.enforced && (whatIf || replayed.observed === recorded.observed);
      if (!agrees) divergence = state;
    }
    isInDoubt = false;
    // Between a fill's two rows, the total is still the one from before it.
    if (divergence && pnlAtDivergence === undefined && state.matched) pnlAtDivergence = state.totalPnl;
  }

  function judge(event: AccountEvent): void {
    const result = step(state, event, rules);
    isInDoubt ||= mayImposeAnew(state, result.state);
    state = result.state;
    for (const each of result.events) {
      if (each.type === 'rule.violated') breaches.push(breachOf(each, event, state));
      if (DECISIONS.includes(each.type) || (!whatIf && ENFORCEMENT.includes(each.type))) timeline.push(each);
    }
  }

  function takeCheckpoint(checkpoint: AccountState, cause: CheckpointCause): void {
    recorded = imposedOn(checkpoint);
    if (!whatIf) state = checkpoint;
    else if (cause !== 'file') state = withVerdictsOf(state, checkpoint);
  }

  function takeRules(recordedRules: readonly RecordedRule[]): void {
    if (!settings) {
      rules = recordedRules.map(restoreRule);
      return;
    }
    rules = rulesFor(settings, state);
    if (whatIf || signatureOf(rules) === signatureOf(recordedRules)) return;
    whatIf = true;
    const fetched = recordedRules.flatMap((rule) => restoreRule(rule).needs);
    unjudged = rules
      .filter(({ needs }) => needs.some((need) => need !== 'symbols' && !fetched.includes(need)))
      .map(({ name }) => name);
    // The recorded reads name revisions, so this extra event must not count as one.
    const { revision, now } = state;
    judge({ type: 'rules.changed', at: now });
    state = { ...state, revision };
  }

  return {
    take(entry) {
      if (entry.kind === 'imposed') {
        recorded = entry.imposed;
        isInDoubt = true;
        return;
      }
      compare();
      if (entry.kind === 'state') takeCheckpoint(entry.state, entry.cause);
      else if (entry.kind === 'rules') takeRules(entry.rules);
      else judge(entry.event);
    },
    now: () => state.now,
    loseTrack() {
      isInDoubt = false;
    },
    unjudged: () => unjudged,
    finish() {
      compare();
      const { id, name, schedule, realizedPnl } = state;
      const pnlAtLockout = divergence && isOutForTheDay(divergence) ? (pnlAtDivergence ?? null) : null;
      const guardedPnl = whatIf && divergence ? pnlAtLockout : realizedPnl;
      const divergedAt = divergence?.now ?? null;
      return {
        id,
        name,
        timezone: schedule.timezone,
        whatIf,
        actualPnl: realizedPnl,
        guardedPnl,
        divergedAt,
        breaches,
        timeline,
      };
    },
  };
}
