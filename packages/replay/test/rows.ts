import { readExports, replayHistory } from '../src/index.js';

export const HEADER =
  'Id,ContractName,EnteredAt,ExitedAt,EntryPrice,ExitPrice,Fees,PnL,Size,Type,TradeDay,TradeDuration,Commissions';

/** Net -1,321.62. A $500 limit locks 2026-12-01 at -1,257.44, before its last trade. */
export const CLEAN = `${HEADER}
1800000003,MNQZ6,12/01/2026 11:40:09 -05:00,12/01/2026 11:52:30 -05:00,25050.000000000,25090.000000000,0.72000,-80.000000000,1,Short,12/01/2026 00:00:00 -06:00,00:12:21.0000000,0.5000
1800000001,MNQZ6,11/30/2026 20:15:00 -05:00,11/30/2026 20:16:40 -05:00,25000.250000000,25000.750000000,0.72000,1.000000000,1,Long,12/01/2026 00:00:00 -06:00,00:01:40.0000000,0.5000
1800000002,ESZ6,12/01/2026 09:31:10 -05:00,12/01/2026 09:44:05 -05:00,6900.000000000,6887.500000000,5.22000,-1250.000000000,2,Long,12/01/2026 00:00:00 -06:00,00:12:55.0000000,2.0000
1800000004,MCLF7,12/02/2026 13:00:00 -05:00,12/02/2026 13:20:00 -05:00,61.200000000,61.380000000,0.96000,18.000000000,1,Long,12/02/2026 00:00:00 -06:00,00:20:00.0000000,
`;

export const read = (content, options) => readExports([{ name: 'trades.csv', content }], options);

/** A lot on Monday 2026-11-02, with Chicago times and no costs unless it says so. */
export function lot(entered, exited, grossPnl, more = {}) {
  const at = (time) => Date.parse(time.includes('T') ? `${time}-06:00` : `2026-11-02T${time}-06:00`);
  const base = {
    contractId: 'CON.F.US.MNQ.Z26',
    side: 'long',
    size: 1,
    entryPrice: 21_000,
    exitPrice: 21_000,
    costs: 0,
  };
  return { ...base, enteredAt: at(entered), exitedAt: at(exited), grossPnl, ...more };
}

export const replay = (lots, rules, settings = {}, options = {}) =>
  replayHistory({ lots, notes: [] }, { rules, ...settings }, options);
