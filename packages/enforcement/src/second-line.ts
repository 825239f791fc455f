import { type Command, keyOf } from './command.js';
import type { EnforcerHost } from './host.js';

/** Time for another guard's close to fill, and to show in the lists. */
const HEAD_START_MS = 3_000;

interface Turn {
  isCleared: boolean;
  cancel: () => void;
}

/**
 * Holds back what would do harm if another guard did it too: a second close reverses a position, and so does a second
 * stop. A cancel or a change comes to the same when it is made twice.
 */
export class SecondLine {
  readonly #host: EnforcerHost;
  readonly #onCleared: () => void;
  readonly #turns = new Map<string, Turn>();

  constructor(host: EnforcerHost, onCleared: () => void) {
    this.#host = host;
    this.#onCleared = onCleared;
  }

  allows(command: Command): boolean {
    if (!this.#host.isSecondLine?.()) return true;
    if (command.type !== 'close') return command.type !== 'place';
    const key = turnKeyOf(command);
    return (this.#turns.get(key) ?? this.#begin(key)).isCleared;
  }

  /** Forgets the closes that have left, or are no longer owed, so that each next one waits for a read of its own. */
  keepOnly(owed: readonly Command[]): void {
    for (const [key, turn] of this.#turns) {
      if (owed.some((command) => turnKeyOf(command) === key)) continue;
      turn.cancel();
      this.#turns.delete(key);
    }
  }

  get isIdle(): boolean {
    return this.#turns.size === 0;
  }

  #begin(key: string): Turn {
    const readAgain = async (): Promise<void> => {
      // A thorough read shows the other guard's close while it is still pending.
      turn.isCleared = await this.#host.read('thorough');
      if (this.#turns.get(key) !== turn) return;
      if (!turn.isCleared) this.#turns.delete(key);
      this.#onCleared();
    };
    const turn: Turn = {
      isCleared: false,
      cancel: this.#host.clock.after(HEAD_START_MS, () => void readAgain()),
    };
    this.#turns.set(key, turn);
    return turn;
  }
}

function turnKeyOf(command: Command): string {
  if (command.type !== 'close') return keyOf(command);
  const { id, size } = command.position;
  return `${keyOf(command)} ${id} ${Math.sign(size)}`;
}
