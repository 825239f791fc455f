import { resolve } from 'node:path';
import { defaultSchedule, formatMoney, type RiskEvent } from '@riskrail/core';
import { dataDirOf, describeEvent, journalDates, loadConfig, readJournal } from '@riskrail/daemon';
import { type JournalAccount, type JournalBreach, replayJournal } from '@riskrail/replay';
import { DateTime } from 'luxon';
import { unwrap } from '../arguments/setup.js';
import { fail } from '../terminal/failure.js';
import { print, safeJson, safeLine } from '../terminal/terminal.js';
import { readDay } from './flags.js';
import type { ReplayCommandOptions } from './options.js';
import { configFor, settingsFor } from './rules.js';

const MAX_DATES_LISTED = 10;
const INDENT = ' '.repeat('  00:00:00.000  '.length);

const TRIGGERS: Partial<Record<JournalBreach['trigger'], string>> = {
  'quote.updated': 'a quote',
  'trade.executed': 'a fill',
  'position.updated': 'a change of position',
  'clock.tick': 'the clock',
  'account.read': 'a read of the account',
  'rules.changed': 'a change of rules',
};

const timeIn = (zone: string, at: number): string =>
  DateTime.fromMillis(at, { zone }).toFormat('HH:mm:ss.SSS');

function describeScene({ trigger, realizedPnl, positions }: JournalBreach): string {
  const held = positions.map(({ size, symbol, averagePrice, mark, unrealizedPnl }) => {
    const position = `${size > 0 ? 'long' : 'short'} ${Math.abs(size)} ${symbol} from ${Number(averagePrice.toFixed(7))}`;
    return unrealizedPnl === null
      ? position
      : `${position}, marked at ${mark} for ${formatMoney(unrealizedPnl)}`;
  });
  return `Set off by ${TRIGGERS[trigger] ?? trigger}. Realized ${formatMoney(realizedPnl)}; ${held.join('; ') || 'flat'}.`;
}

function verdictOn({ whatIf, divergedAt, timezone, actualPnl, guardedPnl }: JournalAccount): string {
  const realized = `Realized P&L: ${formatMoney(actualPnl)}.`;
  if (divergedAt === null) {
    return `${realized} ${whatIf ? 'These rules would have locked and closed just as the daemon did.' : 'Every lock and close matches what the daemon recorded.'}`;
  }
  const time = timeIn(timezone, divergedAt);
  if (!whatIf)
    return `${realized} From ${time} the replay differs from what the daemon recorded. Was Riskrail updated since?`;
  const result =
    guardedPnl === null
      ? 'so its result is unknown'
      : `and ended at about ${formatMoney(guardedPnl)}, before slippage and the costs of closing`;
  return `${realized} Under these rules the day would have gone differently from ${time}, ${result}. This is hindsight, not a forecast.`;
}

function describeAccount(account: JournalAccount, date: string): string[] {
  const { id, name, timezone, whatIf, divergedAt, timeline } = account;
  const breaches = [...account.breaches];
  const linesOf = (event: RiskEvent): string[] => {
    const breach = event.type === 'rule.violated' ? breaches.shift() : undefined;
    const line = `  ${timeIn(timezone, event.at)}  ${describeEvent(event)}`;
    return breach ? [line, INDENT + describeScene(breach)] : [line];
  };
  const isSound = (event: RiskEvent): boolean => !whatIf || divergedAt === null || event.at <= divergedAt;
  const sound = timeline.filter(isSound).flatMap(linesOf);
  const doubtful = timeline.filter((event) => !isSound(event)).flatMap(linesOf);
  const divider =
    '  --- From here on, these are the fills and quotes of a day that these rules would have changed.';
  return [
    `Account ${id} (${name}) on ${date}, ${whatIf ? 'under other rules' : 'under the recorded rules'}. Times are in ${timezone}.`,
    ...(timeline.length === 0 ? ['  No fill, warning or breach.'] : sound),
    ...(doubtful.length > 0 ? [divider, ...doubtful] : []),
    verdictOn(account),
    '',
  ];
}

/** Replays a day of the daemon's journal: under its own rules, unless others are asked for by a flag. */
export async function replayRecordedDay(written: string, options: ReplayCommandOptions): Promise<void> {
  const triesOthers = options.namesConfig || options.preset !== undefined || options.dailyLoss !== undefined;
  // The recorded rules need no config, so a mistake in one does not stand in their way.
  const config = triesOthers ? await configFor(options) : (await loadConfig(options.config)).unwrapOr(null);
  const settings = (triesOthers && settingsFor(config, options)) || undefined;
  const dataDir = resolve(options.dataDir ?? config?.dataDir ?? (await dataDirOf(options.config)));
  const date = readDay('--journal', written, config?.policy.tradingDay ?? defaultSchedule);

  const dates = await journalDates(dataDir);
  if (!dates.includes(date)) {
    const others = `The latest trading days there are ${dates.slice(-MAX_DATES_LISTED).join(', ')}.`;
    const advice =
      dates.length > 0
        ? others
        : '`riskrail run` records one. If it keeps its data elsewhere, add --data-dir.';
    fail(`There is no journal of ${date} in ${dataDir}. ${advice}`);
  }
  const account = options.account === undefined ? undefined : String(options.account);
  const report = unwrap(await replayJournal(readJournal(dataDir, date), { date, settings, account }));
  if (options.json) return print(safeJson(report, 2));

  const unjudged = report.notJudged.map(
    (rule) => `Not judged in full: ${rule} needs what the daemon did not record that day.`,
  );
  const lines = [
    ...report.accounts.flatMap((each) => describeAccount(each, date)),
    ...unjudged,
    ...report.notes,
  ];
  print(lines.map(safeLine).join('\n').trimEnd());
}
