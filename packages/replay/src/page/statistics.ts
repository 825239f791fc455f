import { counted } from '../history/wording.js';
import type { TradeStatistics, TradeTally } from '../what-if/report.js';
import { LAST_TRADE_NUMBER } from '../what-if/statistics.js';
import { money, section, table, tile } from './blocks.js';
import { html, type Markup } from './markup.js';

const NO_FIGURE = '–';

const percent = (share: number): string => `${Math.round(share * 100)}%`;

function figures({
  trades,
  wins,
  losses,
  winRate,
  averageWin,
  averageLoss,
  profitFactor,
}: TradeStatistics): Markup {
  const average = (dollars: number | null): Markup | string =>
    dollars === null ? NO_FIGURE : money(dollars);
  return html`<div class="tiles">${[
    tile(
      'Win rate',
      winRate === null ? NO_FIGURE : percent(winRate),
      `${wins} of ${counted(trades, 'trade')}`,
    ),
    tile('Average win', average(averageWin), counted(wins, 'winning trade')),
    tile('Average loss', average(averageLoss), counted(losses, 'losing trade')),
    tile(
      'Profit factor',
      profitFactor?.toFixed(2) ?? NO_FIGURE,
      `won over lost, in ${counted(trades, 'trade')}`,
    ),
  ]}</div>`;
}

function tallyTable(
  heading: string,
  tallies: readonly (readonly [name: string, tally: TradeTally])[],
): Markup {
  const rows = tallies.map(
    ([name, { trades, wins, pnl }]) =>
      html`<tr><td>${name}</td><td>${trades}</td><td>${percent(wins / trades)}</td><td>${money(pnl / trades)}</td><td>${money(pnl)}</td></tr>`,
  );
  return html`<div class="compact">${table([heading, 'Trades', 'Won', 'Average', 'Result'], [], rows)}</div>`;
}

export function statisticsSections(statistics: TradeStatistics, timezone: string): Markup {
  const hours = statistics.byHour.map(
    (tally) => [`${String(tally.hour).padStart(2, '0')}:00`, tally] as const,
  );
  const numbers = statistics.byTradeNumber.map(
    (tally) => [`${tally.number}${tally.number === LAST_TRADE_NUMBER ? '+' : ''}`, tally] as const,
  );
  return html`${section('Your trading', 'As it really was, after costs. A figure that rests on a few trades says little.', figures(statistics))}
<div class="pair">${section('By hour of day', `By the time of the entry, in ${timezone}.`, tallyTable('Hour', hours))}
${section('By trade number', 'By the order of the entries within a day.', tallyTable('Trade', numbers))}</div>`;
}
