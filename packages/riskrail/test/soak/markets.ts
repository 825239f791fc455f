import type { Dice } from './dice.js';

export interface Market {
  readonly contractId: string;
  readonly symbol: string;
  /** Products of one family hedge each other. */
  readonly family: string;
  readonly isMicro: boolean;
  readonly price: number;
  readonly tickSize: number;
  readonly tickValue: number;
  /** The most ticks that one quote moves it. */
  readonly stride: number;
  /** A `thin` book is wide, trades rarely and can lose a side. An `unquoted` one has neither quotes nor bars. */
  readonly book: 'liquid' | 'thin' | 'unquoted';
}

const MNQ = { symbol: 'MNQ', family: 'NQ', isMicro: true, price: 21_000, tickSize: 0.25, tickValue: 0.5 };
const MES = { symbol: 'MES', family: 'ES', isMicro: true, price: 6_000, tickSize: 0.25, tickValue: 1.25 };
const ES = { symbol: 'ES', family: 'ES', isMicro: false, price: 6_000, tickSize: 0.25, tickValue: 12.5 };
const ZN = { symbol: 'ZN', family: 'ZN', isMicro: false, price: 110, tickSize: 1 / 64, tickValue: 15.625 };

export function drawMarkets(dice: Dice): Market[] {
  const fullSize = dice.pick([
    { ...ZN, contractId: 'CON.F.US.TYA.H27', stride: 1 },
    { ...ES, contractId: 'CON.F.US.EP.H27', stride: 2 },
  ]);
  const markets = [
    { ...MES, contractId: 'CON.F.US.MES.H27', stride: 10 },
    { ...MNQ, contractId: 'CON.F.US.MNQ.H27', stride: 24 },
  ];
  const drawn = [...(dice.chance(0.5) ? markets : markets.reverse()), fullSize].slice(
    0,
    dice.pick([1, 2, 2, 3]),
  );
  return drawn.map((market, index) => {
    const isUnquoted = index > 0 && dice.chance(0.04);
    return { ...market, book: isUnquoted ? 'unquoted' : dice.chance(0.15) ? 'thin' : 'liquid' };
  });
}

export function pointValueOf({ tickSize, tickValue }: Market): number {
  return tickValue / tickSize;
}
