import {
  type AccountEvent,
  type AccountState,
  type Action,
  type Discovery,
  type Json,
  type Mode,
  type Outlook,
  type Rule,
  synchronous,
  type Usage,
} from '@riskrail/core';
import { z } from 'zod';
import { parseOptions } from '../options/problems.js';
import { mode } from '../options/words.js';
import { expecting, quoted } from '../options/written.js';
import { compareOptions, type Strictness } from './strictness.js';
import type { Verdict } from './verdict.js';

/** A `z.object()`, or the plain object of schemas that it would take. */
export type OptionsSchema = z.ZodObject | z.ZodRawShape;
export type ObjectOf<Schema> = Schema extends z.ZodObject
  ? Schema
  : Schema extends z.ZodRawShape
    ? z.ZodObject<Schema>
    : never;
export type OptionsOf<Schema> = z.output<ObjectOf<Schema>>;
export type InputOf<Schema> = [keyof ObjectOf<Schema>['shape']] extends [never]
  ? unknown
  : z.input<ObjectOf<Schema>>;

/** What a list of past trades cannot show about a rule. */
export interface ReplayGap {
  /** With `partly`, the breaches that are found are real, and others may be missed. */
  readonly judged: 'partly' | 'not_at_all';
  readonly reason: string;
}

/**
 * A rule's functions are pure: they do no I/O and take the time from `state.now`. `Settings` is the validated options,
 * or what `prepare` made of them.
 */
export interface RuleDefinition<Schema extends OptionsSchema, Settings, Memory> {
  /** In snake_case. */
  readonly name: string;
  /** Unknown options are refused, and `mode` is added. */
  readonly options?: Schema;
  /** Runs once for each rule made, to work out what `evaluate` should not work out on every quote. */
  prepare?(options: OptionsOf<Schema>): Settings;
  /** The rule and its limits in plain words. */
  describe?(options: OptionsOf<Schema>): string;
  /** Doubts about the options that are no errors. */
  warnings?(options: OptionsOf<Schema>): readonly string[];
  /** Default: true. With false the rule skips quotes, and still runs on every other event and once a second. */
  readonly onQuotes?: boolean | ((options: OptionsOf<Schema>) => boolean);
  /** With true, the gate also asks it about a change that moves a protective stop farther away. */
  readonly onWiderStops?: boolean;
  /** Asks for `state.peers`, `state.pastDays` or `event.gate.lastPrice` to be filled. */
  readonly needs?: Rule['needs'] | ((options: OptionsOf<Schema>) => Rule['needs']);
  /** What the rule remembers of an account at first. It must be JSON: it is stored, and survives a restart. */
  readonly memory?: Memory;
  /** Runs before `evaluate` and returns the new memory. Return `memory` itself when nothing has changed. */
  remember?(
    event: AccountEvent,
    state: AccountState,
    settings: NoInfer<Settings>,
    memory: NoInfer<Memory>,
    rules: readonly Rule[],
  ): NoInfer<Memory>;
  /** Judges the state, which already includes the event. Return the verdict for as long as it is true. `rules` is all of the account's. */
  evaluate(
    event: AccountEvent,
    state: AccountState,
    settings: NoInfer<Settings>,
    memory: NoInfer<Memory>,
    rules: readonly Rule[],
  ): Verdict | null;
  /** How much of each limit is used, for `status()`. */
  usage?(state: AccountState, settings: NoInfer<Settings>, memory: NoInfer<Memory>): readonly Usage[];
  /** What the rule adds to its account's status, such as a doubt that makes protection `degraded`. */
  outlook?(state: AccountState, settings: NoInfer<Settings>, memory: NoInfer<Memory>): Outlook;
  /** Runs when `remember` has changed the memory: news to announce once, and whether the rule's locks were a mistake. */
  discover?(
    state: AccountState,
    settings: NoInfer<Settings>,
    memory: NoInfer<Memory>,
    earlier: NoInfer<Memory>,
  ): Discovery | null;
  /** True has the history read again. The event is `checked` when no filled order lacks its trade. */
  wantsHistoryChecked?(state: AccountState, settings: NoInfer<Settings>, memory: NoInfer<Memory>): boolean;
  /** For each option that has a stricter direction: whether its next value is at least as strict as its previous. */
  readonly stricter?: Strictness<OptionsOf<Schema>>;
  /** Null when past trades are enough to judge the rule with these options. */
  replayGap?(options: OptionsOf<Schema>): ReplayGap | null;
}

export type WithMode<Input> = Input & { readonly mode?: Mode };

/** What can be asked of any rule's factory without knowing its options. */
export interface RuleKind {
  readonly ruleName: string;
  /** Validates the options, `mode` included. `z.toJSONSchema(schema, { io: 'input' })` describes it. */
  readonly schema: z.ZodObject;
  /** Makes a rule of options that no compiler has checked. It throws as the factory does. */
  from(options: unknown): Rule;
  /** Compares two `rule.options`. Whatever cannot be shown to be as strict counts as looser. */
  isAtLeastAsStrict(next: unknown, previous: unknown): boolean;
  /** Takes a `rule.options`. */
  replayGap(options: unknown): ReplayGap | null;
}

/** Makes a rule. Invalid or unknown options throw a `TypeError` that says what is allowed. */
export type RuleFactory<Input> = RuleKind &
  (Record<never, never> extends Input
    ? (options?: WithMode<Input>) => Rule
    : (options: WithMode<Input>) => Rule);

const defined = new Map<string, RuleKind>();
const NO_RULES: readonly Rule[] = [];
const NO_USAGE: readonly Usage[] = [];

function schemaWithMode(options: OptionsSchema = {}): z.ZodObject {
  const own = options instanceof z.ZodObject ? options : z.object(options, expecting('a set of options'));
  const modeOption = mode.default('enforce').describe('With observe, the rule reports and touches nothing.');
  const schema = own.safeExtend({ mode: modeOption }).strict();
  return own.description === undefined ? schema : schema.describe(own.description);
}

function buildRule<Schema extends OptionsSchema, Settings, Memory>(
  definition: RuleDefinition<Schema, Settings, Memory>,
  options: WithMode<OptionsOf<Schema>>,
): Rule {
  const { name, evaluate, remember, usage, outlook, onQuotes = true, needs = [] } = definition;
  const settings = definition.prepare ? definition.prepare(options) : (options as Settings);
  const initial = definition.memory as Memory;
  const memoryOf = (stored: Json | undefined): Memory =>
    stored === undefined ? initial : (stored as Memory);
  const memoryIn = (state: AccountState): Memory => (remember ? memoryOf(state.memory[name]) : initial);

  return {
    name,
    mode: options.mode ?? 'enforce',
    options,
    description: definition.describe?.(options) ?? name.replaceAll('_', ' '),
    onQuotes: typeof onQuotes === 'function' ? onQuotes(options) : onQuotes,
    ...(definition.onWiderStops && { onWiderStops: true }),
    needs: typeof needs === 'function' ? needs(options) : needs,
    warnings: definition.warnings?.(options) ?? [],
    evaluate(event, state, rules = NO_RULES): Action | null {
      const verdict = evaluate(event, state, settings, memoryIn(state), rules);
      return verdict ? { rule: name, ...synchronous(verdict) } : null;
    },
    remember: remember
      ? (event, state, rules = NO_RULES): Json | undefined => {
          const stored = state.memory[name];
          const memory = memoryOf(stored);
          const next = remember(event, state, settings, memory, rules);
          return next === memory ? stored : (synchronous(next) as Json);
        }
      : null,
    usage: (state) => usage?.(state, settings, memoryIn(state)) ?? NO_USAGE,
    outlook: (state) => outlook?.(state, settings, memoryIn(state)) ?? {},
    discover: (state, earlier) =>
      definition.discover?.(state, settings, memoryIn(state), memoryOf(earlier)) ?? null,
    wantsHistoryChecked: (state) =>
      definition.wantsHistoryChecked?.(state, settings, memoryIn(state)) ?? false,
  };
}

/**
 * Defines a rule and returns its factory, as every built-in rule does.
 *
 * @example
 * const noShorts = defineRule({
 *   name: 'no_shorts',
 *   evaluate(_event, state) {
 *     const short = state.positions.find((position) => position.size < 0);
 *     return short ? breach(`Short ${short.symbol}`, goal.close(short)) : null;
 *   },
 * });
 */
export function defineRule<
  Schema extends OptionsSchema = Record<never, never>,
  Settings = OptionsOf<Schema>,
  Memory = undefined,
>(definition: RuleDefinition<Schema, Settings, Memory>): RuleFactory<InputOf<Schema>> {
  const { name } = definition;
  // Names are keys of plain objects, such as `state.memory`. The host's own locks go by `manual`.
  if (typeof name !== 'string' || !/^[a-z][a-z0-9_]{0,63}$/.test(name) || name in {} || name === 'manual') {
    throw new TypeError(
      `${quoted(name)} cannot name a rule: use snake_case, up to 64 characters, and not "manual" or "constructor"`,
    );
  }
  if (typeof definition.evaluate !== 'function')
    throw new TypeError(`The rule ${name} needs an evaluate function`);

  type Options = WithMode<OptionsOf<Schema>>;
  const schema = schemaWithMode(definition.options);
  const from = (written: unknown = {}): Rule =>
    buildRule(definition, parseOptions(name, schema, written) as Options);
  const kind: RuleKind = {
    ruleName: name,
    schema,
    from,
    isAtLeastAsStrict(next, previous) {
      // A rule that only observed protected nothing.
      if ((previous as Options).mode === 'observe') return true;
      return compareOptions(definition.stricter ?? {}, next as Options, previous as Options);
    },
    replayGap: (options) => definition.replayGap?.(options as Options) ?? null,
  };
  const factory = Object.assign((written?: unknown) => from(written), kind);
  defined.set(name, factory);
  return factory as RuleFactory<InputOf<Schema>>;
}

/** The rule that was last defined under this name, so that a preset can name its author's own rules. */
export function lastDefined(name: string): RuleKind | undefined {
  return defined.get(name);
}
