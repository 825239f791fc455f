import { type AccountEventOf, type AccountState, positionIn, signOf, symbolIn } from '@riskrail/core';
import { DateTime } from 'luxon';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { higher, keepsAll, lower, towards } from '../define/strictness.js';
import { breach, goal, type Verdict, warning } from '../define/verdict.js';
import { forbiddenInPlay, type SymbolFilter } from '../judging/symbols-in-play.js';
import { NEWS_TIMEZONE, RELEASE_NAMES, type Release, releaseAt, releasesOf } from '../news/releases.js';
import { bySymbol, listOf, someOf, unknownSymbolWarnings } from '../options/lists.js';
import { wholeNumber } from '../options/numbers.js';
import { duration, formatDuration, moment } from '../options/times.js';
import { oneOf, text } from '../options/words.js';
import { expecting } from '../options/written.js';

const NAME = 'news_guard';
const NOTICE_MS = 2 * 60_000;

const extraRelease = z.strictObject(
  {
    at: moment
      .refine((time) => time.includes('T'), 'needs a date: write a date and time such as 2027-12-15 13:00')
      .describe('Its date and time, in Chicago unless it has an offset.'),
    reason: text.optional().describe('What is released.'),
  },
  expecting('a release such as { at: 2027-12-15 13:00, reason: FOMC }'),
);

const schema = z.object({
  releases: someOf(RELEASE_NAMES)
    .prefault([...RELEASE_NAMES])
    .describe('Which of the built-in calendars to follow: cpi, ppi, jobs, fomc.'),
  extra: listOf(extraRelease, 'a list of releases')
    .default([])
    .describe('More releases, each with its time.'),
  before: duration.prefault('5m').describe('How long before a release its window opens.'),
  after: duration.prefault('5m').describe('How long after a release its window ends.'),
  limits: bySymbol(wholeNumber())
    .optional()
    .describe('The most that an entry may bring each symbol to in a window. Unset: no entry in anything.'),
  enforcement: oneOf(['warn', 'flatten'])
    .default('warn')
    .describe('With flatten, those symbols are closed and locked out for the window.'),
});

type Options = z.output<typeof schema>;

interface Settings extends Options, SymbolFilter {
  /** Oldest first. */
  readonly calendar: readonly Release[];
}

function clockOf(at: number): string {
  return DateTime.fromMillis(at, { zone: NEWS_TIMEZONE }).toFormat('HH:mm');
}

function windowOf({ at, title }: Release, { before, after }: Settings): string {
  return `from ${clockOf(at - before)} to ${clockOf(at + after)} Chicago time, for ${title}`;
}

function judgeEntry(
  { order }: AccountEventOf<'order.proposed'>,
  state: AccountState,
  release: Release,
  settings: Settings,
): Verdict | null {
  const symbol = symbolIn(state, order.contractId);
  const isEntry = Math.sign(positionIn(state, order.contractId)?.size ?? 0) === signOf(order.side);
  if (!isEntry || !settings.forbids(symbol)) return null;
  const limit = settings.limits?.[symbol] ?? 0;
  const size = state.positions.reduce(
    (sum, each) => sum + (each.symbol === symbol ? Math.abs(each.size) : 0),
    0,
  );
  if (size <= limit) return null;
  const refusal =
    limit === 0 ? `No entry in ${symbol} is allowed` : `Would hold ${size} ${symbol}; the limit is ${limit}`;
  return breach(`${refusal} ${windowOf(release, settings)}`);
}

/** Keeps entries within the firm's limits around economic releases. It closes nothing unless it is told to flatten. */
export const newsGuard = defineRule({
  name: NAME,
  options: schema,
  prepare(options): Settings {
    const { releases, extra, limits } = options;
    const calendar = [
      ...releases.flatMap(releasesOf),
      ...extra.map(({ at, reason }) => releaseAt(at, reason || 'a release')),
    ].sort((a, b) => a.at - b.at);
    return { ...options, calendar, forbids: (symbol) => !limits || Object.hasOwn(limits, symbol) };
  },
  describe({ releases, extra, before, after, limits, enforcement }) {
    const what = [...releases, ...(extra.length > 0 ? [`${extra.length} more`] : [])].join(', ') || 'none';
    const symbols = limits ? Object.keys(limits).join(', ') || 'no symbol' : 'every symbol';
    const act =
      enforcement === 'flatten' ? 'close and lock out' : `${limits ? 'limit' : 'refuse'} entries in`;
    return `From ${formatDuration(before)} before a release (${what}) to ${formatDuration(after)} after, ${act} ${symbols}`;
  },
  warnings: ({ limits = {} }) => unknownSymbolWarnings(Object.keys(limits)),
  onQuotes: false,
  needs: ({ limits }) => (limits ? ['symbols'] : []),
  evaluate(event, state, settings) {
    const { calendar, before, after, enforcement } = settings;
    const release = calendar.find(({ at }) => state.now < at + after);
    if (!release || state.now < release.at - before - NOTICE_MS) return null;
    const isOpen = state.now >= release.at - before;
    const flattens = enforcement === 'flatten';
    if (event.type === 'order.proposed' && !(isOpen && flattens)) {
      return isOpen ? judgeEntry(event, state, release, settings) : null;
    }

    const symbols = forbiddenInPlay(NAME, event, state, settings);
    if (!symbols) return null;
    const [listed, window, cause] = [symbols.join(' and '), windowOf(release, settings), String(release.at)];
    if (!flattens)
      return {
        ...warning(`Entries in ${listed} are limited ${window}, and working orders may not fill`),
        cause,
      };
    if (!isOpen) return { ...warning(`${listed} will be closed and locked out ${window}`), cause };
    // Windows that overlap make one lock.
    const until = calendar.reduce(
      (end, { at }) => (at - before <= end ? Math.max(end, at + after) : end),
      state.now,
    );
    const locks = symbols.map((symbol) => goal.lockout(until, { symbol }));
    return { ...breach(`No trading in ${listed} ${window}`, ...locks), cause };
  },
  outlook({ now }, { releases }) {
    const ended = releases.filter((name) => releasesOf(name).every(({ at }) => at < now));
    if (ended.length === 0) return {};
    const remedy = 'update Riskrail, or list the dates under extra and leave them out of releases';
    return { warnings: [`The news calendar has run out for ${ended.join(', ')}: ${remedy}`] };
  },
  stricter: {
    releases: keepsAll,
    extra: (next, previous) =>
      keepsAll(
        next.map(({ at }) => at),
        previous.map(({ at }) => at),
      ),
    before: higher,
    after: higher,
    limits: (next, previous) =>
      !next ||
      (!!previous && Object.entries(previous).every(([symbol, limit]) => lower(next[symbol], limit))),
    enforcement: towards('flatten'),
  },
});
