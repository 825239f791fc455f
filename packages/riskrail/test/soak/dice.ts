import { seededRandom } from '../../../simulator/src/venue/random.js';

/** One stream of chance. Each part of a run has its own, so a change to one leaves the others' draws alone. */
export class Dice {
  readonly next: () => number;

  constructor(seed: number, stream: string) {
    let state = seed;
    for (const letter of stream) {
      state = Math.imul(state ^ letter.charCodeAt(0), 0x9e3779b1);
      state ^= state >>> 15;
    }
    this.next = seededRandom(state);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }
}
