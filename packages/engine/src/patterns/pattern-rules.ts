/** A pattern with a `cooldown` is a rule of the pattern's name. */
import { type Action, describeDuration, formatMoney, type Json, type Rule } from '@riskrail/core';
import { z } from 'zod';
import { DETECTORS, type Detection, NEW_WATCH, type Watch } from './detection.js';
import { durationToMs, type PatternOptions, type PatternSettings, patternOptions } from './options.js';

type PatternKey = keyof PatternSettings;
type Comparison = (next: number, previous: number) => boolean;

/** What a host needs to treat a pattern like any other rule. */
export interface PatternKind {
  readonly ruleName: string;
  readonly schema: z.ZodObject;
  from(options: unknown): Rule;
  isAtLeastAsStrict(next: unknown, previous: unknown): boolean;
  replayGap(options: unknown): { readonly judged: 'not_at_all'; readonly reason: string } | null;
}

const spanOf = (text: string): string => describeDuration(durationToMs(text));
const lossOf = (dollars: number): string =>
  dollars > 0 ? `a loss of ${formatMoney(dollars)} or more` : 'a loss';

const HABITS: { readonly [Key in PatternKey]: (options: PatternSettings[Key]) => string } = {
  quickReentry: ({ within, minLoss }) => `an entry within ${spanOf(within)} of ${lossOf(minLoss)}`,
  sizingUp: ({ within, factor, minLoss }) =>
    `taking ${factor} times the size within ${spanOf(within)} of ${lossOf(minLoss)}`,
  addingToLoser: ({ minTicks }) => `adding to a position that is losing ${minTicks} ticks or more`,
  wideningStop: ({ minTicks }) => `moving a stop ${minTicks} ticks or more further away`,
  fastTrading: ({ window, factor, minEntries }) =>
    `${minEntries} entries in ${spanOf(window)}, at ${factor} times the usual pace`,
};

const higher: Comparison = (next, previous) => next >= previous;
const lower: Comparison = (next, previous) => next <= previous;

/** A longer `window` also raises the usual pace, so it has no stricter direction. */
const STRICTER: Readonly<Record<string, Comparison>> = {
  cooldown: higher,
  within: higher,
  minLoss: lower,
  minTicks: lower,
  minEntries: lower,
  factor: lower,
};

function isAtLeastAsStrict(next: unknown, previous: unknown): boolean {
  const amountOf = (value: unknown): number =>
    typeof value === 'string' ? durationToMs(value) : Number(value);
  return Object.entries(previous as object).every(([key, value]) => {
    const [after, before] = [amountOf(Reflect.get(next as object, key)), amountOf(value)];
    return after === before || (STRICTER[key]?.(after, before) ?? false);
  });
}

function ruleOf<Key extends PatternKey>(name: string, key: Key, options: PatternSettings[Key]): Rule {
  const detector = DETECTORS[key];
  const cooldownMs = durationToMs(options.cooldown ?? '');
  const watchIn = (memory: Json | undefined): Watch => (memory ?? NEW_WATCH) as Watch;
  const breachOf = ({ orderId, message, at, from }: Detection): Action => ({
    rule: name,
    kind: 'breach',
    reason: message,
    goals: [{ type: 'lock', kind: 'cooldown', until: at + cooldownMs, ...(from && { from }) }],
    cause: `${orderId} ${at}`,
  });
  return {
    name,
    mode: 'enforce',
    options,
    description: `Pause for ${describeDuration(cooldownMs)} after ${HABITS[key](options)}`,
    onQuotes: false,
    needs: [],
    warnings: [],
    remember(event, state) {
      const stored = state.memory[name];
      if (event.type === 'order.proposed') return stored;
      const watch = detector.follow(state, options, watchIn(stored));
      return watch === NEW_WATCH ? stored : (watch as Json);
    },
    evaluate(event, state) {
      const watch = watchIn(state.memory[name]);
      const finding = event.type === 'order.proposed' && detector.foresee(state, event.order, options, watch);
      if (finding) {
        const message = `This order would show ${name}: ${finding.message}`;
        return breachOf({ orderId: 0, message, at: state.now, from: null });
      }
      return watch.latest && state.now < watch.latest.at + cooldownMs ? breachOf(watch.latest) : null;
    },
    usage: () => [],
  };
}

function kindOf<Key extends PatternKey>(ruleName: string, key: Key): PatternKind {
  const schema: z.ZodObject = patternOptions.shape[key].unwrap();
  return {
    ruleName,
    schema,
    from: (options) => ruleOf(ruleName, key, z.parse(schema, options) as PatternSettings[Key]),
    isAtLeastAsStrict,
    replayGap: () =>
      key === 'wideningStop' ? { judged: 'not_at_all', reason: 'Past trades show no stops' } : null,
  };
}

const KINDS: Readonly<Record<PatternKey, PatternKind>> = {
  quickReentry: kindOf('quick_reentry', 'quickReentry'),
  sizingUp: kindOf('sizing_up', 'sizingUp'),
  addingToLoser: kindOf('adding_to_loser', 'addingToLoser'),
  wideningStop: kindOf('widening_stop', 'wideningStop'),
  fastTrading: kindOf('fast_trading', 'fastTrading'),
};

export const patternKinds: readonly PatternKind[] = Object.values(KINDS);

/** The rules that these options make: one for each pattern that is on and has a cooldown. */
export function patternRules(options: PatternOptions | false | undefined): Rule[] {
  // The status of a stopped manager asks for each account's rules, and most have no cooldown.
  if (!options || !Object.values(options).some((each) => each?.cooldown)) return [];
  return Object.entries(patternOptions.parse(options))
    .filter(([, each]) => each.enabled && each.cooldown !== undefined)
    .map(([key, each]) => KINDS[key as PatternKey].from(each));
}
