/**
 * An account's figures, worked out from the venue's trades and prices. The true reading uses all of them. The heard
 * one uses those that had reached the process, and the fills that it had a reason to suspect.
 */
import { type AccountState, positionIn } from '@riskrail/core';
import { directionOf, type VenueTrade } from '../../../../simulator/src/venue/records.js';
import { DAY_MS, latest } from '../calendar.js';
import { pointValueOf } from '../markets.js';
import { exactly, hull, minus, plus, type Span, scaled } from '../span.js';
import type { World } from '../world.js';
import type { Allowance } from './allowances.js';
import { type Book, netOf } from './book.js';
import type { Books, Fill } from './books.js';
import { Carry } from './carry.js';
import { exitsOf } from './exits.js';

/** A position with no price for this long counts at its last mark, or else at its entry. */
const UNPRICED_MS = 9_000;
/** How long trouble may go on affecting what the process knows. */
const LINGERING_MS = 20_000;

export interface Holding {
  readonly book: Book;
  /** The position's id. */
  readonly id: number;
  readonly size: number;
  /** When it took its side. */
  readonly since: Span;
  readonly open: Span;
  readonly stopSize: number;
  readonly uncoveredSince: number | null;
}

export interface Reading {
  readonly now: number;
  readonly dayStart: number;
  readonly dayEnd: number;
  readonly isRestricted: boolean;
  readonly holdings: readonly Holding[];
  /** Oldest first, those from before the run included. */
  readonly trades: readonly VenueTrade[];
  /** Today's after costs, without and with open P&L. A position that was held over the reset counts from there. */
  readonly realized: Span;
  readonly dayPnl: Span;
  /** From the best while flat, which the trades show, to the best at any price. */
  readonly bestDayPnl: Span;
  /** Balance plus open P&L: now, at its best ever, and at its best before today. */
  readonly equity: Span;
  readonly bestEquity: number;
  readonly bestEarlierEquity: number;
  readonly balance: number;
  readonly lowestBalance: number;
  readonly hasPaidOut: boolean;
  /** The balance at the start, and after each earlier day with trades. The last is today's starting balance. */
  readonly closingBalances: readonly number[];
  othersHoldings(): Holding[];
}

/** What one contract comes to in a reading. */
interface Stake {
  readonly trades: readonly VenueTrade[];
  /** All that the contract has made in the run, open P&L included. */
  readonly total: Span;
  readonly holding: Holding | null;
}

class Peaks {
  dayPnl = 0;
  flatDayPnl = 0;
  equity = Number.NEGATIVE_INFINITY;
  earlierEquity = Number.NEGATIVE_INFINITY;

  startDay(): void {
    this.dayPnl = this.flatDayPnl = 0;
    this.earlierEquity = this.equity;
  }
}

/** Cash paid and received, plus what is held at the mark. It needs no lots and no average price. */
function totalOf(book: Book, trades: readonly VenueTrade[], mark: Span): Span {
  const pointValue = pointValueOf(book.market);
  let [cash, size] = [0, 0];
  for (const { side, size: traded, price, fees, commissions } of trades) {
    size += directionOf(side) * traded;
    cash -= directionOf(side) * traded * price * pointValue + fees + commissions;
  }
  return scaled(mark, size * pointValue, cash);
}

function openOf(
  book: Book,
  { size, averagePrice }: { size: number; averagePrice: number },
  mark: Span,
): Span {
  const perPoint = size * pointValueOf(book.market);
  return scaled(mark, perPoint, -averagePrice * perPoint);
}

const sumOf = (trades: readonly VenueTrade[]) => trades.reduce((sum, trade) => sum + netOf(trade), 0);

export class Readings {
  readonly #world: World;
  readonly #books: Books;
  readonly #id: number;
  readonly #own: readonly Book[];
  readonly #past: readonly VenueTrade[];
  readonly #peaks = { true: new Peaks(), heard: new Peaks() };
  #dayStart = 0;
  #closingBalances: number[] = [];
  #lowestBalance = Number.POSITIVE_INFINITY;
  #carries: Carry[] = [];
  /** Why the heard peaks are above the true ones, if they are. */
  #peakDoubt: Allowance | null = null;

  constructor(world: World, books: Books, accountId: number) {
    this.#world = world;
    this.#books = books;
    this.#id = accountId;
    this.#own = books.of(accountId);
    this.#past = world.venue.trades(accountId);
  }

  true(): Reading {
    this.#followDay();
    const stakes = this.#own.map((book) => {
      const total = totalOf(book, book.trades, book.prices.mark);
      return { trades: book.trades, total, holding: trueHolding(book) };
    });
    return this.#reading(stakes, 'true', () => this.#others().flatMap((book) => trueHolding(book) ?? []));
  }

  /** The instant in which a price reaches these exits: they still hold their part, and it is worth the order's price. */
  asReached(fills: readonly Fill[]): Reading {
    const reading = this.true();
    const holdings = this.#own.flatMap((book): Holding[] => {
      const left = trueHolding(book);
      const exits = fills.filter((fill) => fill.book === book && fill.trade.profitAndLoss !== null);
      const [first] = exits;
      if (!first?.stintBefore) return left ? [left] : [];
      let open =
        left?.id === first.stintBefore.id && left.size * first.sizeBefore > 0 ? left.open : exactly(0);
      for (const { trade } of exits) {
        const result = trade.profitAndLoss ?? 0;
        open = plus(open, { low: result, high: result + this.#slippageOf(book, trade) });
      }
      const { id, since } = first.stintBefore;
      return [
        { book, id, size: first.sizeBefore, since: exactly(since), open, stopSize: 0, uncoveredSince: null },
      ];
    });
    return { ...reading, holdings };
  }

  /** Null when the process knows all that there is to know. */
  heard(view: AccountState): { reading: Reading; doubt: Allowance } | null {
    this.#followDay();
    const isUnread = ({ id, at }: VenueTrade) =>
      at >= this.#dayStart && !view.trades.some((each) => each.id === id);
    const unread = this.#past.filter(isUnread);
    const doubt = unread.length > 0 ? 'judged without an unreadable trade' : this.#doubt();
    if (!doubt) return null;
    const peaks = this.#peaks.heard;

    const others = () => this.#others().flatMap((book) => this.#heardStake(book)?.holding ?? []);
    const stakes = this.#own.map((book) => this.#heardStake(book, view) as Stake);
    const reading = this.#reading(stakes, 'heard', others, unread);
    const isAbove = peaks.equity > this.#peaks.true.equity || peaks.dayPnl > this.#peaks.true.dayPnl;
    if (isAbove) this.#peakDoubt ??= doubt;
    return { reading, doubt };
  }

  #slippageOf(book: Book, { orderId, price, size }: VenueTrade): number {
    const { stopPrice } = this.#world.venue.order(orderId);
    return Math.abs((stopPrice ?? price) - price) * size * pointValueOf(book.market);
  }

  #others(): Book[] {
    return this.#books.all.filter((book) => book.accountId !== this.#id);
  }

  #doubt(): Allowance | null {
    const world = this.#world;
    const hasOldMark = ({ stint, prices }: Book) =>
      stint !== null && (prices.heard?.mark !== prices.mark || prices.market.book === 'unquoted');
    if (this.#own.some((book) => !this.#books.isUpToDate(book))) return 'judged before a fill was heard of';
    if (this.#carries.some((carry) => !carry.wasSeen)) return 'judged without the mark at the reset';
    if (this.#peakDoubt) return this.#peakDoubt;
    const isTroubled = world.wasTroubledSince(world.now - LINGERING_MS);
    if (isTroubled && this.#own.some(hasOldMark)) return 'judged at the last price heard of';
    if (this.#books.all.some((book) => !this.#books.isUpToDate(book)))
      return 'judged before a fill was heard of';
    return isTroubled ? 'timed from what a read could show' : null;
  }

  /** The process knew that it was missing rows, had asked for the fill, or was sent the price that filled an exit that it knew of. */
  #isSuspected(book: Book, trade: VenueTrade, view: AccountState): boolean {
    if (Math.max(trade.at, view.ledger.readAt) < this.#world.gapAt) return true;
    if (trade.origin === 'api_close' && view.ledger.closes.some((close) => !close.resolved)) return true;
    const held = positionIn(view, book.market.contractId);
    const known = view.orders.filter((order) => order.contractId === trade.contractId);
    const exits = held ? exitsOf(known, held.size).whole : [];
    const order = exits.find(({ id }) => id === trade.orderId);
    const isWhereItWas = order?.stopPrice === this.#world.venue.order(trade.orderId).stopPrice;
    return isWhereItWas && book.prices.heardAt.has(trade.at) && book.market.book === 'liquid';
  }

  #heardMark(book: Book, entry: number | undefined): Span {
    const { heard, mark } = book.prices;
    const silentMs = this.#world.now - Math.max(heard?.at ?? 0, this.#books.launchedAt);
    const known = heard && heard.at >= (book.position?.openedAt ?? 0) ? heard.mark : mark;
    return entry !== undefined && silentMs >= UNPRICED_MS ? hull(known, exactly(entry)) : known;
  }

  #heardStake(book: Book, view = this.#books.views.get(book.accountId)): Stake | null {
    if (!view) return null;
    const world = this.#world;
    const unheard = this.#books.unheardTrades(book);
    const suspected = unheard.filter((trade) => this.#isSuspected(book, trade, view));
    const trades = book.trades.filter((trade) => !unheard.includes(trade) || suspected.includes(trade));
    const held = suspected.length > 0 ? book.position : positionIn(view, book.market.contractId);
    const mark = this.#heardMark(book, held?.averagePrice);

    let total = totalOf(book, trades, mark);
    // Until its fill is heard of, an exit is valued at its own price and with no costs.
    for (const trade of suspected)
      total = plus(total, { low: 0, high: this.#slippageOf(book, trade) + trade.fees + trade.commissions });
    const open = held ? openOf(book, held, mark) : exactly(0);
    // A difference between trades and position that no read explains is written off in the end.
    if (view.matched && suspected.length === 0) total = hull(total, plus(open, exactly(sumOf(trades))));
    if (!held) return { trades, total, holding: null };

    const { id, size, openedAt } = held;
    const isTroubled = world.wasTroubledSince(openedAt);
    const since = { low: openedAt, high: isTroubled ? world.now : (book.stint?.since ?? openedAt) };
    const known = view.orders.filter((order) => order.contractId === book.market.contractId);
    const stopSize = Math.min(book.stopSize(), book.stopSize(known));
    // A read shows that a stop is missing, and not since when.
    const uncoveredSince = isTroubled ? openedAt : (book.stint?.uncoveredSince ?? null);
    const cover = { stopSize, uncoveredSince: stopSize < Math.abs(size) ? uncoveredSince : null };
    return { trades, total, holding: { book, id, size, since, open, ...cover } };
  }

  #followDay(): void {
    const { now, scenario } = this.#world;
    if (now < this.#dayStart + DAY_MS) return;
    this.#dayStart = latest(scenario.reset, now);
    const all = [...this.#past, ...this.#own.flatMap((book) => book.trades)];
    const ends = new Set(all.map(({ at }) => latest(scenario.reset, at) + DAY_MS));
    this.#closingBalances = [0, ...[...ends].filter((end) => end <= now).sort((a, b) => a - b)].map(
      (end) => scenario.startingBalance - scenario.payout + sumOf(all.filter(({ at }) => at < end)),
    );
    this.#carries = this.#own.flatMap((book) => Carry.of(book, this.#dayStart, this.#world) ?? []);
    for (const peaks of Object.values(this.#peaks)) peaks.startDay();
  }

  #reading(
    stakes: readonly Stake[],
    side: 'true' | 'heard',
    othersHoldings: () => Holding[],
    unread: readonly VenueTrade[] = [],
  ): Reading {
    const { now, scenario, restrictedId } = this.#world;
    const dayStart = this.#dayStart;
    const startBalance = this.#closingBalances.at(-1) ?? 0;
    const past = this.#past.filter((trade) => !unread.includes(trade));
    const trades = [...past, ...stakes.flatMap((stake) => stake.trades)].sort((a, b) => a.id - b.id);
    const holdings = stakes.flatMap((stake) => stake.holding ?? []);
    const today = sumOf(trades.filter(({ at }) => at >= dayStart));

    let equity = exactly(scenario.startingBalance - scenario.payout + sumOf(past));
    for (const { total } of stakes) equity = plus(equity, total);
    let dayPnl = minus(equity, exactly(startBalance));
    let realized = exactly(today);
    for (const carry of this.#carries) {
      dayPnl = minus(dayPnl, carry.pnl(side));
      realized = minus(realized, carry.closedPnl(side, trades));
    }

    // The starting balance is worked out from the same trades, so it may make up for those that are missing.
    equity = hull(equity, plus(equity, exactly(sumOf(unread))));

    const peaks = this.#peaks[side];
    const truePeaks = this.#peaks.true;
    peaks.dayPnl = Math.max(peaks.dayPnl, truePeaks.dayPnl, dayPnl.high);
    peaks.equity = Math.max(peaks.equity, truePeaks.equity, equity.high);
    if (side === 'true' && holdings.length === 0 && this.#carries.length === 0)
      peaks.flatDayPnl = Math.max(peaks.flatDayPnl, dayPnl.low);
    if (side === 'true') this.#lowestBalance = Math.min(this.#lowestBalance, startBalance + today);
    return {
      now,
      dayStart,
      dayEnd: dayStart + DAY_MS,
      isRestricted: restrictedId === this.#id,
      holdings,
      trades,
      realized,
      dayPnl,
      bestDayPnl: { low: truePeaks.flatDayPnl, high: peaks.dayPnl },
      equity,
      bestEquity: peaks.equity,
      bestEarlierEquity: Math.max(peaks.earlierEquity, truePeaks.earlierEquity),
      balance: startBalance + today,
      hasPaidOut: scenario.payout > 0,
      lowestBalance: this.#lowestBalance,
      closingBalances: this.#closingBalances,
      othersHoldings,
    };
  }
}

function trueHolding(book: Book): Holding | null {
  const { position, stint } = book;
  if (!position || !stint) return null;
  const { id, size } = position;
  const open = openOf(book, position, book.prices.mark);
  const { since, uncoveredSince } = stint;
  return { book, id, size, since: exactly(since), open, stopSize: book.stopSize(), uncoveredSince };
}
