/** The terms that Topstep's accounts share, and how a preset acts ahead of them. */
import type { Preset, PresetAccount } from './define-preset.js';

/** A preset that says what account it is for. */
export interface FirmPreset extends Preset {
  readonly name: string;
  readonly sources: readonly string[];
  readonly account: PresetAccount;
}

/** The firm's own figures, in dollars and contracts. */
interface Figures {
  readonly size: number;
  readonly maxLoss: number;
  readonly dailyLoss: number;
  readonly contracts: number;
  /** The most that may be entered around a release: micro indices and micro gold, and micro silver and copper. */
  readonly newsCaps: { readonly micros: number; readonly metals: number };
}

interface CombineFigures extends Figures {
  readonly target: number;
}

interface FundedFigures extends Figures {
  readonly scaling: { readonly below: number; readonly limit: number }[];
}

type Terms = Pick<FirmPreset, 'description' | 'sources' | 'account' | 'rules'>;

const SOURCES = [
  "Topstep's help centre (help.topstep.com), mostly at second hand",
  'Release schedules of the Bureau of Labor Statistics and the Federal Reserve, at second hand',
];

/** The best day may be this much of the profit. */
const CONSISTENCY_PERCENT = 55;

// Each end is five minutes before the firm's, so that our close and its close never meet.
const GRAINS = [
  { start: '19:00', end: '07:40' },
  { start: '08:30', end: '13:15' },
];
const LIVESTOCK = [{ start: '08:30', end: '13:00' }];
const HOURS = {
  start: '17:00',
  end: '15:05',
  timezone: 'America/Chicago',
  earlyCloseMargin: '5m',
  instruments: { ZC: GRAINS, ZW: GRAINS, ZS: GRAINS, ZM: GRAINS, ZL: GRAINS, LE: LIVESTOCK, HE: LIVESTOCK },
};

function newsLimits({ newsCaps }: Figures): Record<string, number> {
  const each = (limit: number, symbols: string): [string, number][] =>
    symbols.split(' ').map((symbol) => [symbol, limit]);
  return Object.fromEntries([
    ...each(0, 'ES NQ RTY YM NKD GC SI HG PL'),
    ...each(newsCaps.micros, 'MES MNQ M2K MYM MGC'),
    ...each(newsCaps.metals, 'SIL MHG'),
  ]);
}

/** Both loss limits act a tenth short of the firm's. */
function sharedRules(firm: Figures, startingBalance: number) {
  return {
    trailing_drawdown: { maxLoss: firm.maxLoss, startingBalance, buffer: firm.maxLoss / 10 },
    daily_realized_loss: { limit: firm.dailyLoss - firm.dailyLoss / 10, includeUnrealized: true },
    max_contracts: { limit: firm.contracts, microsPerContract: 10, weights: { SIL: 0.2, MBT: 1, MET: 1 } },
    session_block_outside: HOURS,
    hedge_guard: {},
    news_guard: { limits: newsLimits(firm) },
  } satisfies Preset['rules'];
}

export function combineTerms(firm: CombineFigures): Terms {
  const { size, maxLoss, target } = firm;
  return {
    description: `Topstep ${size / 1_000}K Trading Combine`,
    sources: SOURCES,
    account: { stage: 'evaluation', size, startingBalance: size, maxLoss, target },
    rules: {
      ...sharedRules(firm, size),
      evaluation_target: {
        target,
        startingBalance: size,
        consistency: CONSISTENCY_PERCENT / 100,
        mode: 'observe',
      },
      daily_realized_profit: { target: (target * CONSISTENCY_PERCENT) / 100, mode: 'observe' },
    },
  };
}

export function expressTerms(firm: FundedFigures): Terms {
  const { size, maxLoss } = firm;
  const shared = sharedRules(firm, 0);
  return {
    description: `Topstep ${size / 1_000}K Express Funded Account`,
    sources: SOURCES,
    account: { stage: 'funded', size, startingBalance: 0, maxLoss },
    rules: {
      ...shared,
      trailing_drawdown: { ...shared.trailing_drawdown, afterPayout: 0 },
      max_contracts: { ...shared.max_contracts, scaling: firm.scaling },
    },
  };
}
