import type { Instrument } from '../market/instrument.js';
import type { Schedule, TradingDay } from '../market/trading-day.js';
import type { Action, FillMark, LockKind, PositionRef } from './action.js';
import type { Json, Order, PositionRow, Side, Trade } from './records.js';

/** The prices that a position's mark is taken from. None is stamped before its last fill. */
export interface Prices {
  readonly last: number | null;
  readonly lastAt: number;
  readonly bid: number | null;
  readonly ask: number | null;
  readonly bookAt: number;
  readonly bookIsNewer: boolean;
  /** The mark when the book crossed or lost a side. Until a trade, it keeps an old `last` from coming back. */
  readonly standIn?: number | null;
}

/** A stop or target that the price has reached, while no fill of it has been heard. */
export interface PassedExit {
  readonly orderId: number;
  readonly price: number;
  readonly size: number;
  readonly at: number;
}

export interface Position {
  readonly id: number;
  readonly contractId: string;
  /** The exchange's ticker, such as `ES`. */
  readonly symbol: string;
  /** Positive is long, negative is short. Never 0. */
  readonly size: number;
  readonly averagePrice: number;
  readonly openedAt: number;
  /** When it took its present side, by our clock if that was seen. Later than `openedAt` after a reversal. */
  readonly heldSince: number;
  readonly lastFillAt: number;
  /** Null until the contract's tick size and value are known. */
  readonly instrument: Instrument | null;
  readonly prices: Prices;
  /** Null, like the P&L, while there is no usable price. */
  readonly mark: number | null;
  readonly unrealizedPnl: number | null;
  /** The most favourable mark since it took its side. */
  readonly bestPrice: number | null;
  /** The latest mark or fill price, kept while there is no mark. */
  readonly lastMark?: number | null;
  /** Since when its P&L has been unknown. */
  readonly unpricedSince?: number | null;
  /** These parts may have gone, so `unrealizedPnl` values them at their orders' prices. */
  readonly passedExits?: readonly PassedExit[];
}

/** One order's fills, summed. */
export interface Execution {
  readonly orderId: number;
  readonly contractId: string;
  readonly side: Side;
  readonly first: FillMark;
  readonly lastAt: number;
  readonly size: number;
  /** How many of its contracts opened or added to a position. */
  readonly opened: number;
  /** Before costs. Null when it closed nothing. */
  readonly profitAndLoss: number | null;
  /** Riskrail sent it. */
  readonly ours: boolean;
}

export interface Lock {
  readonly rule: string;
  readonly kind: LockKind;
  /** Null covers the whole account. */
  readonly symbol: string | null;
  readonly since: number;
  readonly until: number | null;
  readonly reason: string;
  readonly standing: boolean;
  /** A cooldown takes back what this fill and later ones opened. */
  readonly from: FillMark;
  /** A cooldown's record of the signed size that each contract may still hold. */
  readonly allowance: Readonly<Record<string, number>>;
}

export interface TaskOrigin {
  readonly rule: string;
  readonly reason: string;
  readonly since: number;
  /** It comes from this rule's lock, and ends with it. */
  readonly fromLock: boolean;
  /** The revision since which it has looked done. A read begun after that confirms it. */
  readonly metAt: number | null;
}

export interface SizeTask extends TaskOrigin {
  readonly type: 'size';
  readonly position: PositionRef;
  /** Null once nothing more is to be closed, and only the tidying up is left. */
  readonly maxSize: number | null;
  /** The position's size when the task began. */
  readonly startSize: number;
  /** The position's stops and targets, which must not outlive it. */
  readonly exitOrderIds: readonly number[];
  readonly closeSentAt: number | null;
}

export interface CancelTask extends TaskOrigin {
  readonly type: 'cancel';
  readonly orderId: number;
  /** The position that the order protected is gone, so it need not wait for a close. */
  readonly leftover: boolean;
  /** The contracts that the order had opened before the task began, or was meant to open. They may stay. */
  readonly openedBefore: number;
  /** The id of the position that the order protected when the task began. */
  readonly protectedId: number | null;
}

/** Keeps a stop or a target on a position for as long as it is held. */
export interface CoverTask extends TaskOrigin {
  readonly type: 'stop' | 'target';
  readonly position: PositionRef;
  readonly price: number;
  readonly moveExisting: boolean;
}

/** A goal that has been taken on and is not yet confirmed done. */
export type Task = SizeTask | CancelTask | CoverTask;

/** What the rules have imposed. */
export interface Imposed {
  readonly locks: readonly Lock[];
  readonly tasks: readonly Task[];
}

/** @deprecated Use `Imposed`. */
export type Measures = Imposed;

/** A close that Riskrail sent. The gateway does not say which order it became, so that is inferred. */
export interface OwnClose {
  readonly id: number;
  readonly position: PositionRef;
  readonly size: number;
  readonly sizeBefore: number;
  /** When it left. Once it is answered, when it is taken to have reached the gateway. */
  readonly sentAt: number;
  /** Its fills, and its order, have higher ids than these. */
  readonly afterTradeId: number;
  readonly afterOrderId: number;
  readonly outcome: 'pending' | 'accepted' | 'unclear';
  /** The revision at which the reply came. */
  readonly answeredRevision: number | null;
  readonly orderId: number | null;
  /** It has filled, or a read has shown what became of it. Until then no other close of the contract may go out. */
  readonly resolved: boolean;
}

/** How one contract's trades compare with its position. */
export interface Tally {
  /** The signed size that the trades add up to. */
  readonly traded: number;
  /** `traded` was last set from a read position, which included the trades up to this one, heard of or not. */
  readonly includesTradeId: number;
  /** When the newest position that has been heard of opened. */
  readonly latestOpenedAt: number;
  /** While the two differ: which spoke last (`read`: a read has confirmed the position), and since when. */
  readonly lead: 'trade' | 'position' | 'read' | null;
  readonly since: number;
  /** The revision of the stream's last word on the contract. */
  readonly revision: number;
  /** Recent sizes and rows, by which a late or repeated row is known. */
  readonly seen: readonly string[];
  /** A row that may be such a one. It waits for a trade or a read to bear it out. */
  readonly doubted: PositionRow | null;
  readonly doubtedAt: number;
  /** The last unanswered close of which a read showed no sign. It may yet arrive. */
  readonly givenUp: OwnClose | null;
}

/** An order on a position's other side, as it stood while the position was whole. */
export interface NotedExit {
  readonly orderId: number;
  /** How many of its contracts lay beyond the position. */
  readonly entrySize: number;
  /** The other leg of its bracket. */
  readonly mateId: number | null;
  /** Riskrail placed it, has had to move it, or has left it alone. */
  readonly role: 'own' | 'moved' | 'traders';
}

/** A position as it last stood, with no fill on its way. */
export interface NotedPosition {
  readonly position: PositionRef;
  readonly size: number;
  readonly afterTradeId: number;
  readonly exits: readonly NotedExit[];
}

/** A position has shrunk or ended. It is remembered until a read shows that the exits it had fit what is left. */
export interface Shrink {
  readonly position: PositionRef;
  readonly sizeBefore: number;
  readonly endedIt: boolean;
  readonly exits: readonly NotedExit[];
  /** The orders whose fills did it. */
  readonly orderIds: readonly number[];
  readonly by: 'riskrail' | 'moved_stop' | 'trader';
  /** The gateway's stamp on the last of those fills, or 0 if that is not known. */
  readonly at: number;
  readonly seenAt: number;
}

/** What a rule last said, so that it is announced once. */
export interface Notice {
  readonly kind: Action['kind'];
  readonly cause: string | null;
  readonly reason: string;
  /** When the rule stopped saying it. */
  readonly quietSince: number | null;
}

/** An admin lifted this rule's lock. */
export interface Waiver {
  readonly cause: string | null;
  /** How far past its limit the figure was. Null until the rule has next been asked. */
  readonly depth: number | null;
  /** How much worse the figure may get with no fill. */
  readonly leeway?: number;
  readonly afterTradeId: number;
}

/** What a rule made of one quote. It is undone if the position proves to have been closed before that quote. */
export type QuoteEffect = {
  readonly rule: string;
  readonly contractId: string;
  readonly size: number;
  readonly quotedAt: number;
  readonly afterTradeId: number;
} & (
  | { readonly type: 'lock'; readonly passedExits: readonly PassedExit[] }
  | { readonly type: 'memory'; readonly before: Json | undefined }
);

/** What one contract brought into the trading day. */
export interface CarriedPosition {
  /** Its mark when the day began, or the nearest to it that is known. */
  readonly mark: number | null;
  readonly isExact: boolean;
  readonly size: number;
  readonly pnl: number;
}

/** What was held when the trading day began. */
export interface Carry {
  readonly positions: Readonly<Record<string, CarriedPosition>>;
  /** Until then, the day's own result is unknown while a mark is not exact. */
  readonly awaitedUntil: number;
  /** The open P&L that the day began with, and the part of it that today's fills have realized. */
  readonly pnl: number;
  readonly realizedPnl: number;
}

/** A guarded account that holds something. */
export interface Peer {
  readonly id: number;
  readonly name: string;
  readonly positions: readonly Pick<Position, 'contractId' | 'symbol' | 'size' | 'heldSince'>[];
  readonly readAt: number;
}

export interface DayResult {
  /** The trading day, as YYYY-MM-DD. */
  readonly date: string;
  readonly realizedPnl: number;
  /** The lowest result of the day from which trading went on: with an entry, or with any fill a minute later. */
  readonly lowestTradedOn?: number;
}

/** Riskrail's own working notes on an account. Rules have no use for them, and they may change between releases. */
export interface Ledger {
  /** When the last full read began, and the revision then. */
  readonly readAt: number;
  readonly readRevision: number;
  readonly instruments: Readonly<Record<string, Instrument>>;
  /** Today's trades, with those of the hour before and any stamped later. */
  readonly recentTrades: readonly Trade[];
  readonly lastTradeId: number;
  readonly tallies: Readonly<Record<string, Tally>>;
  readonly closedPositions: readonly string[];
  /** The latest orders to end. A late row never brings one back. */
  readonly endedOrders: readonly Order[];
  /** The revision of the last word on each order, and of the stream's on `canTrade`. */
  readonly orderRevisions: Readonly<Record<number, number>>;
  readonly accountRevision: number;
  /** A balance from a read, and the realized P&L that a later full read found. */
  readonly balanceProbe: {
    readonly balance: number;
    readonly revision: number;
    readonly realizedPnl: number | null;
    /** When it was first read, and the balance that reads showed before it. */
    readonly since?: number;
    readonly previous?: number;
  } | null;
  /** How far reads have moved today's starting balance, and when they first showed the balance that did it. */
  readonly startMove?: { readonly by: number; readonly seenAt: number };
  readonly closes: readonly OwnClose[];
  readonly ownOrderIds: readonly number[];
  readonly notedPositions: readonly NotedPosition[];
  readonly shrinks: readonly Shrink[];
  /** What the observing rules would have imposed. */
  readonly observed: Imposed;
  readonly notices: Readonly<Record<string, Notice>>;
  readonly waivers: Readonly<Record<string, Waiver>>;
  /** No stream brings the account's fills, so they are known only as of the last read. */
  readonly isPolled?: boolean;
  /** The revision at which fills may have been missed, until a read begun since has been applied. */
  readonly gapRevision?: number | null;
  /** When the stream last spoke of each order, and the terms that it had before. A read that overrules it ends this. */
  readonly heardOrders?: Readonly<
    Record<number, { readonly at: number; readonly earlier: readonly string[] }>
  >;
  /** For each contract, the last position that the stream showed flat. */
  readonly heardFlat?: Readonly<
    Record<string, { readonly id: number; readonly openedAt: number; readonly at: number }>
  >;
  readonly quoteEffects?: readonly QuoteEffect[];
  readonly carry?: Carry | null;
  /** The rules that wait for a fresh read: since when, and of which accounts. */
  readonly confirming: Readonly<
    Record<string, { readonly since: number; readonly accountIds: readonly number[] }>
  >;
}

/** All that is known of one account: immutable JSON, with money in dollars and times in epoch milliseconds. */
export interface AccountState extends Imposed {
  readonly id: number;
  readonly name: string;
  /** The last value that the gateway gave. Null while it has given none. */
  readonly canTrade: boolean | null;
  /** The time of the latest event. */
  readonly now: number;
  /** Goes up with each event that changes more than prices and the time. */
  readonly revision: number;
  /** False until the first read of this run. Rules do not run before it. */
  readonly loaded: boolean;
  readonly schedule: Schedule;
  readonly day: TradingDay;

  /** The latest balance that the gateway showed. It can lag: for equity use `startBalance + totalPnl`. */
  readonly balance: number | null;
  /** The balance when the trading day began. Null until reads have agreed on it. */
  readonly startBalance: number | null;
  /** Today's result after fees and commissions. */
  readonly realizedPnl: number;
  /** The same before them. */
  readonly grossPnl: number;
  /** Null while any position has no mark. */
  readonly unrealizedPnl: number | null;
  /** Realized plus open. While trades and positions disagree, it is the last total on which they agreed. */
  readonly totalPnl: number | null;
  /** The trades add up to the positions. False for a moment during each fill. */
  readonly matched: boolean;

  /** In the order in which they last grew: the latest is last. */
  readonly positions: readonly Position[];
  /** The orders that are still alive. */
  readonly orders: readonly Order[];
  /** Today's, oldest first, voided ones included. */
  readonly trades: readonly Trade[];
  /** Oldest first. They reach an hour back into the day before, for rolling windows: compare with `day.start`. */
  readonly executions: readonly Execution[];
  /** Each rule's own memory, by its name. */
  readonly memory: Readonly<Record<string, Json | undefined>>;
  /** Filled when a rule needs `peers`. This account may be among them. */
  readonly peers: readonly Peer[];
  /** Earlier days with trades, oldest first. Null until a rule that needs `history` has had it read. */
  readonly pastDays: readonly DayResult[] | null;
  /** The preset that its trades suggest, where its name allows several. */
  readonly guessedPreset?: string;
  readonly ledger: Ledger;
}
