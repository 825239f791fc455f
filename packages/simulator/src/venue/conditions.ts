interface Waiter {
  condition: () => boolean;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** Promises that settle when a condition comes true, so that tests neither sleep nor poll. */
export class Conditions {
  readonly #waiters = new Set<Waiter>();

  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      if (condition()) resolve();
      else this.#waiters.add({ condition, resolve, reject });
    });
  }

  recheck(): void {
    if (this.#waiters.size === 0) return;
    for (const waiter of this.#waiters) {
      try {
        if (!waiter.condition()) continue;
        waiter.resolve();
      } catch (error) {
        waiter.reject(error);
      }
      this.#waiters.delete(waiter);
    }
  }
}
