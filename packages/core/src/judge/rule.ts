import type { AccountEvent } from '../account/account-event.js';
import type { Action, Mode } from '../account/action.js';
import type { Json } from '../account/records.js';
import type { AccountState } from '../account/state.js';

/** How much of one limit is used. `used` and `room` are null while the figure is unknown. */
export interface Usage {
  /** Such as "Daily loss" or "MNQ contracts". */
  readonly label: string;
  readonly unit: 'dollars' | 'contracts' | 'trades' | 'seconds';
  readonly limit: number;
  readonly used: number | null;
  readonly room: number | null;
  /** For a limit on the day's P&L: the P&L at which it breaks. */
  readonly atPnl?: number;
}

/** The way to passing an evaluation, in dollars. */
export interface PassProgress {
  /** Closed profit after costs, plus any open loss, less the costs of closing. */
  readonly profit: number;
  /** The target, or more after a day that was too large a share of it. */
  readonly needed: number;
  readonly bestDay: number;
}

/** The way to a payout, counted since the last one. */
export interface PayoutProgress {
  /** Days that made at least `winningDay` dollars, today included. */
  readonly winningDays: number;
  readonly winningDaysNeeded: number;
  readonly winningDay: number;
  readonly tradedDays: number;
  readonly profit: number;
  /** The best day's share of the profit. Null while there is no profit. */
  readonly bestDayShare: number | null;
}

/** What a rule adds to its account's status. What it does not know, it leaves out. */
export interface Outlook {
  /** The equity at which the firm ends the account, and how far equity is above it, in dollars. */
  readonly floor?: number;
  readonly roomAboveFloor?: number;
  /** The most contracts that may be held today. */
  readonly contractsAllowed?: number;
  readonly passing?: PassProgress;
  readonly payout?: PayoutProgress;
  /** Why its figures may be wrong, and what to do. Each makes protection `degraded`, while the rule keeps acting. */
  readonly doubts?: readonly string[];
  /** The preset that would fit, when a doubt is that the options are for another account. */
  readonly likelyPreset?: string;
  /** What the trader should know, though protection is no less for it. */
  readonly warnings?: readonly string[];
}

/** What follows from a change in a rule's memory. */
export interface Discovery {
  /** Sentences, each announced once as `rule.warning`, whatever else the rule is saying. */
  readonly news: readonly string[];
  /** The cause of the rule's locks has proved never to have happened, so they end. */
  readonly endsLocks?: boolean;
}

/** Its functions are pure: they do no I/O, and take the time from `state.now`. */
export interface Rule {
  /** In snake_case, and unique among an account's rules. */
  readonly name: string;
  readonly mode: Mode;
  /** The validated options, defaults filled in. */
  readonly options: unknown;
  /** The rule and its limits in plain words. */
  readonly description: string;
  /** False lets the engine skip the rule on quotes. It still runs on the clock's tick each second. */
  readonly onQuotes: boolean;
  /** True has the gate also ask it about a change that moves a protective stop farther away. */
  readonly onWiderStops?: boolean;
  /**
   * What the engine must fetch for it: `state.peers`, `state.pastDays`, a limit order's `gate.lastPrice`.
   * With `symbols`, an entry is refused while a contract's symbol is unknown.
   */
  readonly needs: readonly ('peers' | 'history' | 'last_price' | 'symbols')[];
  /** Doubts about the options that are no errors, such as a symbol that nobody knows. */
  readonly warnings: readonly string[];
  /** The preset that it is part of. */
  readonly preset?: {
    readonly name: string;
    /** The firm's own figures, where the preset states them. Its rules may act ahead of these. */
    readonly account?: {
      readonly stage: 'evaluation' | 'funded';
      readonly startingBalance: number;
      readonly maxLoss: number;
      readonly target?: number;
    };
    /** The preset that an account's name calls for, when that is another. */
    likelyInstead(accountName: string): string | null;
  };
  /** Judges the state, which already includes the event. `rules` is all of the account's, this one included. */
  evaluate(event: AccountEvent, state: AccountState, rules?: readonly Rule[]): Action | null;
  /**
   * Runs before `evaluate`. Its result becomes `state.memory[name]`, which survives a restart. It returns the value
   * that is there already when nothing has changed.
   */
  readonly remember:
    | ((event: AccountEvent, state: AccountState, rules?: readonly Rule[]) => Json | undefined)
    | null;
  usage(state: AccountState): readonly Usage[];
  outlook?(state: AccountState): Outlook;
  /** Runs when `remember` has changed the memory, which `state` has already. */
  discover?(state: AccountState, earlierMemory: Json | undefined): Discovery | null;
  /** True has the engine read the history again, and check it against the account's filled orders. */
  wantsHistoryChecked?(state: AccountState): boolean;
}
