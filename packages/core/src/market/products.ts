export type HoursGroup = 'standard' | 'grains' | 'livestock';

export interface Product {
  /** The exchange's ticker. */
  readonly symbol: string;
  /** The gateway's name for it, as in `CON.F.US.<root>.H27`. */
  readonly root: string;
  readonly tickSize: number;
  readonly tickValue: number;
  /** The full-size product on the same underlying: `ES` for both ES and MES. */
  readonly family: string;
  readonly micro: boolean;
  readonly hours: HoursGroup;
}

function product(symbol: string, tickSize: number, tickValue: number, more: Partial<Product> = {}): Product {
  return {
    symbol,
    root: symbol,
    tickSize,
    tickValue,
    family: symbol,
    micro: false,
    hours: 'standard',
    ...more,
  };
}

/** What the gateway listed in August 2026. These ticks price a position until its own contract record has been read. */
export const products: readonly Product[] = [
  product('6A', 0.00005, 5, { root: 'DA6' }),
  product('6B', 0.0001, 6.25, { root: 'BP6' }),
  product('6C', 0.00005, 5, { root: 'CA6' }),
  product('6E', 0.00005, 6.25, { root: 'EU6' }),
  product('6J', 0.0000005, 6.25, { root: 'JY6' }),
  product('6M', 0.00001, 5, { root: 'MX6' }),
  product('6N', 0.00005, 5, { root: 'NE6' }),
  product('6S', 0.00005, 6.25, { root: 'SF6' }),
  product('CL', 0.01, 10, { root: 'CLE' }),
  product('E7', 0.0001, 6.25, { root: 'EEU', family: '6E' }),
  product('ES', 0.25, 12.5, { root: 'EP' }),
  product('GC', 0.1, 10, { root: 'GCE' }),
  product('HE', 0.025, 10, { hours: 'livestock' }),
  product('HG', 0.0005, 12.5, { root: 'CPE' }),
  product('HO', 0.0001, 4.2, { root: 'HOE' }),
  product('LE', 0.025, 10, { root: 'GLE', hours: 'livestock' }),
  product('M2K', 0.1, 0.5, { family: 'RTY', micro: true }),
  product('M6A', 0.0001, 1, { family: '6A', micro: true }),
  product('M6B', 0.0001, 0.625, { family: '6B', micro: true }),
  product('M6E', 0.0001, 1.25, { family: '6E', micro: true }),
  product('MBT', 5, 0.5, { micro: true }),
  product('MCL', 0.01, 1, { root: 'MCLE', family: 'CL', micro: true }),
  product('MES', 0.25, 1.25, { family: 'ES', micro: true }),
  product('MET', 0.5, 0.05, { root: 'GMET', micro: true }),
  product('MGC', 0.1, 1, { family: 'GC', micro: true }),
  product('MHG', 0.0005, 1.25, { family: 'HG', micro: true }),
  product('MNG', 0.001, 1, { family: 'NG', micro: true }),
  product('MNQ', 0.25, 0.5, { family: 'NQ', micro: true }),
  product('MYM', 1, 0.5, { family: 'YM', micro: true }),
  product('NG', 0.001, 10, { root: 'NGE' }),
  product('NKD', 5, 25),
  product('NQ', 0.25, 5, { root: 'ENQ' }),
  product('PL', 0.1, 5, { root: 'PLE' }),
  product('QG', 0.005, 12.5, { root: 'NQG', family: 'NG' }),
  product('QM', 0.025, 12.5, { root: 'NQM', family: 'CL' }),
  product('RB', 0.0001, 4.2, { root: 'RBE' }),
  product('RTY', 0.1, 5),
  product('SI', 0.005, 25, { root: 'SIE' }),
  product('SIL', 0.005, 5, { family: 'SI', micro: true }),
  product('TN', 0.015625, 15.625, { root: 'TNA' }),
  product('UB', 0.03125, 31.25, { root: 'ULA' }),
  product('YM', 1, 5),
  product('ZB', 0.03125, 31.25, { root: 'USA' }),
  product('ZC', 0.25, 12.5, { root: 'ZCE', hours: 'grains' }),
  product('ZF', 0.0078125, 7.8125, { root: 'FVA' }),
  product('ZL', 0.01, 6, { root: 'ZLE', hours: 'grains' }),
  product('ZM', 0.1, 10, { root: 'ZME', hours: 'grains' }),
  product('ZN', 0.015625, 15.625, { root: 'TYA' }),
  product('ZS', 0.25, 12.5, { root: 'ZSE', hours: 'grains' }),
  product('ZT', 0.00390625, 7.8125, { root: 'TUA' }),
  product('ZW', 0.25, 12.5, { root: 'ZWA', hours: 'grains' }),
];
