import type { RiskManager } from '@riskrail/engine';
import type { Books } from '../checks/books.js';
import type { Dice } from '../dice.js';
import type { World } from '../world.js';

/** Someone who uses the accounts during each sitting. */
export interface Actor {
  /** The wait before the next move. */
  pauseMs(): number;
  /** `manager` is null unless the process is up and awake. A promise that it breaks is reported with `world.fail`. */
  move(manager: RiskManager | null): unknown;
}

/** Makes the actor, or returns null to sit this seed out. The dice are the actor's own. */
export type ActorDraw = (dice: Dice, world: World, books: Books) => Actor | null;
