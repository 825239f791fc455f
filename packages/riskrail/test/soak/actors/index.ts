import type { ActorDraw } from './actor.js';
import { drawTrader } from './trader.js';

/** To add an actor, write its file and list it here. */
export const ACTORS: Readonly<Record<string, ActorDraw>> = {
  trader: drawTrader,
};
