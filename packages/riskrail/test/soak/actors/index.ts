import type { ActorDraw } from './actor.js';
import { drawAdmin } from './admin.js';
import { drawBot } from './bot.js';
import { drawTrader } from './trader.js';

/** To add an actor, write its file and list it here. */
export const ACTORS: Readonly<Record<string, ActorDraw>> = {
  admin: drawAdmin,
  trader: drawTrader,
  bot: drawBot,
};
