import type { ActorDraw } from './actor.js';

/** Someone who lifts the locks of an account that has been flattened, so that the trader can go on. */
export const drawAdmin: ActorDraw = (dice, world, books) => {
  if (!world.scenario.hasAdmin) return null;
  return {
    pauseMs: () => dice.between(1_000, 5_000),
    move(manager) {
      const accountId = dice.pick(world.scenario.accountIds);
      const isFlat = books.of(accountId).every((book) => book.size === 0 && books.isUpToDate(book));
      if (isFlat && manager?.unlock(accountId).isOk()) world.log?.(`admin ${accountId}: unlock`);
    },
  };
};
