import {
  type AccountState,
  type Clock,
  changedTrades,
  entryCount,
  messageOf,
  type RiskEvent,
  saveAccount,
  type Trade,
  type UnguardedNote,
} from '@riskrail/core';
import type { AuditEntry, DayRecord, StorageAdapter, StorageBatch } from '@riskrail/storage';
import { TIMED_OUT, within } from '../time/deadline.js';

const WRITE_TIMEOUT_MS = 10_000;
const LONGEST_RETRY_MS = 10_000;
/** An adapter that hangs keeps each batch it is given, so after this many it gets empty ones until it answers. */
const MAX_UNANSWERED_BATCHES = 2;
const PROBE: StorageBatch = { accounts: [], trades: [], days: [], audit: [] };
const MAX_WAITING_AUDIT = 10_000;
const MAX_WAITING_TRADES = 100_000;

function isAudited(event: RiskEvent): boolean {
  if (event.type === 'account.updated') {
    // A first sight of an account that may trade is no change.
    return event.canTrade !== (event.previousCanTrade ?? true) && event.canTrade !== null;
  }
  return event.type === 'order.sent' || /^(rule|enforcement|lock)\./.test(event.type);
}

function dayOf(state: AccountState): DayRecord {
  return {
    accountId: state.id,
    date: state.day.date,
    realizedPnl: state.realizedPnl,
    tradeCount: entryCount(state),
  };
}

/** Whether a restart in the next second would be wrong without this change. */
function isUrgent(before: AccountState, after: AccountState): boolean {
  const [was, is] = [before.ledger, after.ledger];
  return (
    before.locks !== after.locks ||
    before.tasks !== after.tasks ||
    before.canTrade !== after.canTrade ||
    before.day !== after.day ||
    before.loaded !== after.loaded ||
    before.guessedPreset !== after.guessedPreset ||
    was.recentTrades !== is.recentTrades ||
    was.closes !== is.closes ||
    was.notedPositions !== is.notedPositions ||
    was.waivers !== is.waivers
  );
}

/** What else is worth keeping. Quotes change it, so it is saved on the tick. */
function hasDrifted(saved: AccountState, state: AccountState): boolean {
  return (
    saved.memory !== state.memory ||
    saved.balance !== state.balance ||
    saved.startBalance !== state.startBalance ||
    saved.ledger.notices !== state.ledger.notices ||
    saved.ledger.observed !== state.ledger.observed ||
    saved.positions.length !== state.positions.length ||
    state.positions.some(
      ({ size, bestPrice }, index) =>
        size !== saved.positions[index]?.size || bestPrice !== saved.positions[index]?.bestPrice,
    )
  );
}

/** Writes behind the engine's back: nothing waits for it, and when storage fails it keeps a bounded backlog. */
export class StorageWriter {
  readonly #storage: StorageAdapter;
  readonly #clock: Clock;
  readonly #report: (severity: 'info' | 'critical', code: string, message: string) => void;
  readonly #runId = crypto.randomUUID();
  readonly #latest = new Map<number, AccountState>();
  readonly #dirty = new Set<number>();
  readonly #trades = new Map<string, Trade>();
  readonly #days = new Map<string, DayRecord>();
  #audit: AuditEntry[] = [];
  #unguarded: readonly UnguardedNote[] = [];
  #entries = 0;
  #dropped = 0;
  #failures = 0;
  #unanswered = 0;
  #writing: Promise<void> | null = null;
  #cancelRetry: (() => void) | null = null;
  #closed = false;
  #abandon = (): void => {};

  constructor(
    storage: StorageAdapter,
    clock: Clock,
    report: (severity: 'info' | 'critical', code: string, message: string) => void,
  ) {
    this.#storage = storage;
    this.#clock = clock;
    this.#report = report;
  }

  get isFailing(): boolean {
    return this.#failures > 0;
  }

  noteStep(before: AccountState, after: AccountState, isTick: boolean): void {
    const noted = this.#latest.get(after.id) ?? before;
    if (!isUrgent(before, after) && !(isTick && hasDrifted(noted, after))) return;
    this.noteAccount(after);
    const changes = changedTrades(before, after);
    for (const { trade } of changes) {
      if (this.#trades.size < MAX_WAITING_TRADES) this.#trades.set(`${after.id} ${trade.id}`, trade);
      else this.#dropped++;
    }
    if (changes.length > 0) this.#days.set(`${after.id} ${after.day.date}`, dayOf(after));
  }

  noteAccount(state: AccountState): void {
    this.#latest.set(state.id, state);
    this.#dirty.add(state.id);
    this.#writeSoon();
  }

  /** They have no record of their own, and go into those of the guarded accounts. */
  noteUnguarded(notes: readonly UnguardedNote[], guarded: readonly AccountState[]): void {
    if (JSON.stringify(notes) === JSON.stringify(this.#unguarded)) return;
    this.#unguarded = notes;
    for (const state of guarded) if (state.loaded) this.noteAccount(state);
  }

  noteEvent(event: RiskEvent): void {
    if (isAudited(event)) this.audit(event);
  }

  audit(event: RiskEvent): void {
    const accountId = 'accountId' in event ? (event.accountId ?? null) : null;
    if (this.#audit.length < MAX_WAITING_AUDIT)
      this.#audit.push({ id: `${this.#runId}-${++this.#entries}`, accountId, event });
    else this.#dropped++;
    this.#writeSoon();
  }

  /** Resolves when everything noted is written, or a last try at it has failed. */
  async drain(): Promise<void> {
    await this.#writing;
    this.#cancelRetry?.();
    this.#cancelRetry = null;
    this.#writeSoon();
    await this.#writing;
  }

  close(): void {
    this.#closed = true;
    this.#cancelRetry?.();
    this.#abandon();
  }

  #writeSoon(): void {
    if (!this.#writing && !this.#cancelRetry && !this.#closed) this.#writing = this.#writeAll();
  }

  async #writeAll(): Promise<void> {
    // A step's state and its audit entries go into one batch.
    await Promise.resolve();
    while (this.#dirty.size + this.#audit.length > 0 && !this.#cancelRetry && !this.#closed) {
      const batch = this.#unanswered >= MAX_UNANSWERED_BATCHES ? PROBE : this.#takeBatch();
      const failure = await this.#write(batch);
      if (failure === null) this.#unanswered = 0;
      if (failure !== null) this.#noteFailure(batch, failure);
      else if (batch !== PROBE) this.#noteSuccess(batch);
    }
    this.#writing = null;
  }

  #takeBatch(): StorageBatch {
    const accounts = [...this.#dirty]
      .flatMap((id) => this.#latest.get(id) ?? [])
      .map((state) => ({ ...saveAccount(state), unguarded: this.#unguarded }));
    this.#dirty.clear();
    return {
      accounts,
      trades: [...this.#trades.values()],
      days: [...this.#days.values()],
      audit: [...this.#audit],
    };
  }

  /** Resolves to why it failed, or to null. */
  async #write(batch: StorageBatch): Promise<string | null> {
    try {
      const written = Promise.resolve(this.#storage.write(batch));
      const abandoned = new Promise<void>((resolve) => {
        this.#abandon = resolve;
      });
      if ((await within(this.#clock, WRITE_TIMEOUT_MS, Promise.race([written, abandoned]))) !== TIMED_OUT)
        return null;
      this.#unanswered++;
      // If it lands after all, it puts older accounts over newer ones.
      written.then(
        () => this.#markDirty(batch),
        () => {},
      );
      return `no answer in ${WRITE_TIMEOUT_MS / 1000} s`;
    } catch (thrown) {
      return messageOf(thrown);
    }
  }

  #markDirty(batch: StorageBatch): void {
    for (const { id } of batch.accounts) this.#dirty.add(id);
    this.#writeSoon();
  }

  #noteSuccess(batch: StorageBatch): void {
    this.#audit = this.#audit.slice(batch.audit.length);
    for (const trade of batch.trades) deleteIfSame(this.#trades, `${trade.accountId} ${trade.id}`, trade);
    for (const day of batch.days) deleteIfSame(this.#days, `${day.accountId} ${day.date}`, day);
    if (this.#failures === 0 || this.#closed) return;
    const lost =
      this.#dropped > 0 ? ` ${this.#dropped} records did not fit in the backlog, and are not stored.` : '';
    this.#failures = 0;
    this.#dropped = 0;
    this.#report('info', 'storage_restored', `Storage works again and has caught up.${lost}`);
  }

  #noteFailure(batch: StorageBatch, cause: string): void {
    if (this.#closed) return;
    this.#cancelRetry = this.#clock.after(Math.min(LONGEST_RETRY_MS, 500 * 2 ** this.#failures), () => {
      this.#cancelRetry = null;
      this.#writeSoon();
    });
    this.#markDirty(batch);
    if (++this.#failures > 1) return;
    const message = `Storage is failing (${cause}). Guarding goes on, but a restart now could lose recent locks.`;
    this.#report('critical', 'storage_failed', message);
  }
}

function deleteIfSame<Value>(map: Map<string, Value>, key: string, value: Value): void {
  if (map.get(key) === value) map.delete(key);
}
