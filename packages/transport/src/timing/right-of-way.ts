/**
 * undici writes to a reused socket one `setImmediate` after it is asked to, so that it first sees whether the peer has
 * closed it. Whatever runs in between delays the request. So listeners and log lines step aside until an exit is out.
 */
export class RightOfWay {
  #exitsLeaving = 0;
  readonly #waiting: (() => void)[] = [];

  /** Call it just after handing an exit to undici, so that this turn comes after undici's. */
  claim(): void {
    this.#exitsLeaving += 1;
    setImmediate(() => {
      this.#exitsLeaving -= 1;
      while (this.#exitsLeaving === 0 && this.#waiting.length > 0) this.#waiting.shift()?.();
    });
  }

  /** Runs the task now, or in its turn once the exits have left. It must not throw. */
  run(task: () => void): void {
    if (this.#exitsLeaving > 0 || this.#waiting.length > 0) this.#waiting.push(task);
    else task();
  }
}
