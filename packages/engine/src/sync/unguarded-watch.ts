import { type Account, formatMoney, type SavedAccount, type UnguardedNote } from '@riskrail/core';
import type { Context } from '../guard/context.js';

const HOW_TO_GUARD = 'Add it to accounts, or leave accounts out to guard them all.';

/** Watches the login's accounts that nothing guards, since a reset or a pass brings a new one without a word. */
export class UnguardedWatch {
  /** It is stored with the guarded accounts, so that one that appears between two runs is news as well. */
  notes: readonly UnguardedNote[] = [];
  readonly #context: Context;
  /** Null until the login has first been listed, in this run or an earlier one. */
  #seen: Set<number> | null = null;

  constructor(context: Context) {
    this.#context = context;
  }

  restore(notes: SavedAccount['unguarded'], storedIds: readonly number[]): void {
    if (!notes) return;
    this.notes = notes;
    this.#seen = new Set([...storedIds, ...notes.map(({ id }) => id)]);
  }

  review(accounts: readonly Account[], isUnderGuard: (account: Account) => boolean): void {
    const earlier = new Map(this.notes.map((note) => [note.id, note]));
    const tradable = accounts.filter(({ canTrade, isVisible }) => canTrade !== false && isVisible !== false);
    this.notes = tradable
      .filter((account) => !isUnderGuard(account))
      .map((account) => this.#noteOn(account, earlier.get(account.id)));
    this.#seen ??= new Set();
    for (const { id } of tradable) this.#seen.add(id);
  }

  #noteOn({ id, name: given, balance }: Account, earlier: UnguardedNote | undefined): UnguardedNote {
    const { reporter } = this.#context;
    const name = given ?? String(id);
    if (this.#seen && !this.#seen.has(id)) {
      const message = `This login has a new account, ${name} (${id}), and nothing guards it. ${HOW_TO_GUARD}`;
      reporter.anomaly('warning', 'account_unguarded', message, id);
      return { id, name, untouchedBalance: balance };
    }
    const untouchedBalance = earlier?.untouchedBalance ?? null;
    if (untouchedBalance === null || balance === null || balance === untouchedBalance)
      return { id, name, untouchedBalance };
    const moved = `its balance went from ${formatMoney(untouchedBalance)} to ${formatMoney(balance)}`;
    const message = `${name} (${id}) is being traded, and nothing guards it: ${moved}. ${HOW_TO_GUARD}`;
    reporter.anomaly('critical', 'unguarded_traded', message, id);
    return { id, name, untouchedBalance: null };
  }
}
