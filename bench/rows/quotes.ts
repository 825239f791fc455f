import { figure, interleaved, note, perSecond, verdict } from '../figures.js';
import { type DeskOptions, openDesk } from '../in-process/desk.js';
import { type Facts, reportRates, ruleEngines } from '../in-process/rule-engines.js';
import { ACCOUNT_ID, calmPrice, ENTRY_PRICE, LIMITS } from '../scenario.js';

const QUOTES = 300_000;
const ROUNDS = 5;

/** The limits that a quote can move an account towards. */
const THRESHOLDS: Facts = {
  dayLoss: LIMITS.dailyLoss,
  openLoss: LIMITS.openLoss,
  openProfit: LIMITS.openProfit,
  givenBack: LIMITS.giveback,
  drawdown: LIMITS.drawdown,
  ticksForBreakeven: LIMITS.breakevenTicks,
  ticksForTrail: LIMITS.trailFromTicks,
};

function factsAt(index: number): Facts {
  const ticks = (calmPrice(index) - ENTRY_PRICE) / 0.25;
  const pnl = ticks * 0.5;
  return {
    dayLoss: -pnl,
    openLoss: -pnl,
    openProfit: pnl,
    givenBack: 0,
    drawdown: 5 - pnl,
    ticksForBreakeven: ticks,
    ticksForTrail: ticks,
  };
}

export async function run(): Promise<void> {
  const holding: DeskOptions = { accountIds: [ACCOUNT_ID], prepare: (broker) => broker.enter(ACCOUNT_ID) };
  const desks = [await openDesk(holding), await openDesk({ ...holding, withJournal: false })] as const;
  const engines = await ruleEngines(THRESHOLDS, factsAt);
  const rates = await interleaved(ROUNDS, {
    ...engines,
    Riskrail: () => perSecond(QUOTES, () => desks[0].sendQuotes(QUOTES, 1)),
    'Riskrail with the journal off': () => perSecond(QUOTES, () => desks[1].sendQuotes(QUOTES, 1)),
  });
  for (const desk of desks) await desk.breach(1).then(desk.stop);

  const fastest = reportRates(rates, engines);
  verdict('Quotes through state and all rules', rates.Riskrail / fastest, { atLeast: 50 });
  note('The same with the journal off', `${figure(rates['Riskrail with the journal off'] / fastest)}x`);
}
