import type { RuleSettings } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';
import { BadInput, failureOf } from '../history/bad-input.js';
import { sumOf } from '../history/fills.js';
import type { ReplayError } from '../history/history.js';
import { clockIn } from '../history/wording.js';
import { type AccountReplay, replayAccount } from './account-replay.js';
import { decodeFile, type Ending, type Entry } from './decoder.js';
import type { JournalReport } from './report.js';

export interface JournalFile {
  readonly name: string;
  readonly text: string;
}

export interface JournalReplayOptions {
  /** The trading day that the files belong to, as YYYY-MM-DD. */
  readonly date: string;
  /** Other rules to try. Default: those that the daemon ran. */
  readonly settings?: RuleSettings;
  /** One account's id or name. Default: all of them. */
  readonly account?: string;
}

function noteOn(name: string, ending: Ending): string | null {
  if (ending.kind === 'damaged')
    return `${name} is damaged at line ${ending.line}. The rest of that file was left out.`;
  return ending.kind === 'torn'
    ? `${name} ends in half a line, as after a crash. That line was left out.`
    : null;
}

/** @param seenUntil the time of the account's latest event before this checkpoint, if it had any */
function noteOnCheckpoint(
  { cause, state }: Extract<Entry, { kind: 'state' }>,
  seenUntil: number | undefined,
  date: string,
): string | null {
  const clock = clockIn(state.schedule.timezone);
  if (cause === 'gap') {
    return `Events of account ${state.id} are missing before ${clock(state.now)}. The replay goes on from the state recorded then.`;
  }
  if (seenUntil !== undefined) {
    return cause === 'start'
      ? `The daemon saw nothing of account ${state.id} from ${clock(seenUntil)} until it was restarted.`
      : null;
  }
  // A day's first file opens with the last state of the day before.
  const startsLate = cause === 'file' && state.day.date === date;
  return startsLate
    ? `The journal of account ${state.id} starts at ${clock(state.now)}: earlier files are gone.`
    : null;
}

/** Runs one trading day's journal files, in order, through the same `step` that judged them live. */
export async function replayJournal(
  files: AsyncIterable<JournalFile> | Iterable<JournalFile>,
  { date, settings, account }: JournalReplayOptions,
): Promise<Result<JournalReport, ReplayError>> {
  const replays = new Map<number, AccountReplay>();
  const notes: (string | null)[] = [];

  function visit(entry: Entry): void {
    if (entry.kind === 'state') {
      const { state } = entry;
      const names = [String(state.id), state.name.toUpperCase()];
      if (account !== undefined && !names.includes(account.toUpperCase())) return;
      notes.push(noteOnCheckpoint(entry, replays.get(state.id)?.now(), date));
      if (!replays.has(state.id)) replays.set(state.id, replayAccount(state, settings));
    }
    replays.get(entry.accountId)?.take(entry);
  }

  try {
    for await (const { name, text } of files) {
      const ending = decodeFile(text, visit);
      notes.push(noteOn(name, ending));
      if (ending.kind !== 'whole') for (const replay of replays.values()) replay.loseTrack();
    }
    if (replays.size === 0) {
      const whose = account === undefined ? '' : ` of account ${account}`;
      throw new BadInput(
        'not_found',
        [`The journal of ${date} has no events${whose}.`, ...notes].join(' ').trim(),
      );
    }
  } catch (thrown) {
    return err(failureOf(thrown));
  }

  const accounts = [...replays.values()].map((replay) => replay.finish());
  const actualPnl = sumOf(accounts.map((each) => each.actualPnl));
  const known = accounts.flatMap((each) => each.guardedPnl ?? []);
  const guardedPnl = known.length === accounts.length ? sumOf(known) : null;
  const breaches = accounts.flatMap((each) => each.breaches).sort((a, b) => a.at - b.at);
  return ok({
    actualPnl,
    guardedPnl,
    days: [{ date, actualPnl, guardedPnl, breaches }],
    notJudged: [...new Set([...replays.values()].flatMap((replay) => replay.unjudged()))],
    accounts,
    notes: notes.filter((note) => note !== null),
  });
}
