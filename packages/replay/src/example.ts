import { DateTime } from 'luxon';

const HEADER =
  'Id,ContractName,EnteredAt,ExitedAt,EntryPrice,ExitPrice,Fees,PnL,Size,Type,TradeDay,TradeDuration,Commissions';
const FIRST_DAY = '2026-10-05';
const FIRST_ID = 1_700_000_001;
const TICK_SIZE = 0.25;
const TICK_VALUE = 0.5;

/** One MNQ trade: the seconds since the last exit, the size, and the ticks won or lost. */
type Step = readonly [waitSeconds: number, size: number, ticks: number];

// biome-ignore format: a day reads best as one line
const DAYS = {
  calm: [[420, 2, -82], [1500, 2, 126], [2100, 2, 118]],
  quiet: [[780, 1, 74], [2600, 2, 41]],
  choppy: [[300, 2, -58], [900, 2, 66], [1300, 2, -47], [1700, 1, -30], [1500, 2, 52]],
  strong: [[240, 2, -124], [1100, 2, -96], [2400, 2, 372], [1900, 2, 247]],
  down: [[600, 2, -88], [1400, 2, -71], [2500, 1, 38]],
  revenge: [[500, 3, -172], [24, 3, -96], [2200, 2, 64]],
  press: [[300, 2, 128], [1300, 6, 71], [2000, 2, -56]],
  spiral: [[180, 2, -140], [14, 3, -96], [22, 4, -121], [9, 6, 38], [18, 6, -104], [11, 8, -77], [25, 8, -49]],
  slide: [[360, 2, -118], [1200, 3, -164], [1000, 3, -112], [20, 4, -93], [1300, 4, 45], [700, 5, -126]],
  rescue: [[200, 3, -190], [1100, 3, -158], [1000, 4, 131], [1500, 4, 88]],
} as const satisfies Record<string, readonly Step[]>;

// biome-ignore format: a week reads best as one line
const WEEKS: readonly (readonly (keyof typeof DAYS)[])[] = [
  ['calm', 'quiet', 'strong', 'choppy', 'calm'],
  ['down', 'calm', 'spiral', 'quiet', 'strong'],
  ['calm', 'choppy', 'rescue', 'calm', 'quiet'],
  ['strong', 'slide', 'revenge', 'calm', 'calm'],
  ['quiet', 'strong', 'choppy', 'spiral', 'calm'],
  ['calm', 'down', 'press', 'quiet', 'calm'],
];

const stamp = (time: DateTime): string => time.toFormat('MM/dd/yyyy HH:mm:ss ZZ');

function rowsOfDay(steps: readonly Step[], opening: DateTime, dayNumber: number): string[] {
  const tradeDay = stamp(opening.setZone('America/Chicago').startOf('day'));
  let time = opening;
  let price = 24_800 + dayNumber * 11.25;
  return steps.map(([waitSeconds, size, usualTicks], index) => {
    // Days of one kind differ a little, and come out the same on every machine.
    const noise = ((dayNumber * 37 + index * 53) % 41) - 20;
    const ticks = Math.round(usualTicks * (1 + noise / 100));
    const sign = (dayNumber + index) % 3 === 0 ? -1 : 1;
    const entered = time.plus({ seconds: waitSeconds });
    const heldSeconds = waitSeconds < 60 ? 55 + noise : 310 + noise * 7;
    const entryPrice = price + noise * TICK_SIZE;
    time = entered.plus({ seconds: heldSeconds });
    price = entryPrice + sign * ticks * TICK_SIZE;
    return [
      'MNQZ6',
      stamp(entered),
      stamp(time),
      entryPrice.toFixed(9),
      price.toFixed(9),
      (size * 0.72).toFixed(5),
      (size * ticks * TICK_VALUE).toFixed(9),
      size,
      sign > 0 ? 'Long' : 'Short',
      tradeDay,
      `${time.diff(entered).toFormat('hh:mm:ss')}.0000000`,
      (size * 0.5).toFixed(4),
    ].join(',');
  });
}

/** Six made-up weeks as TopstepX would export them: a steady trader, a few bad days, and one that came back. */
export function exampleExport(): string {
  const options = { zone: 'America/New_York', locale: 'en-US' };
  const firstOpening = DateTime.fromISO(`${FIRST_DAY}T09:30`, options);
  const rows = WEEKS.flatMap((week, weeks) =>
    week.flatMap((kind, days) => rowsOfDay(DAYS[kind], firstOpening.plus({ weeks, days }), weeks * 5 + days)),
  );
  return `\ufeff${[HEADER, ...rows.map((row, index) => `${FIRST_ID + index},${row}`)].join('\r\n')}\r\n`;
}
