import type { z } from 'zod';
import type { Bot } from '../access/bot.js';
import type { Reply } from './replies.js';

/** Who asks. */
export interface Asker {
  readonly bot: Bot;
  /** Its key is past the limit on requests a second. */
  readonly isFlooding: boolean;
}

/** One call of the protocol that needs a token and has a body. */
export interface BotCall<Body = unknown> {
  /** The path after `/api/`. */
  readonly name: string;
  readonly body: z.ZodType<Body>;
  /** The account that the bot must be able to reach. */
  accountOf?(body: NoInfer<Body>): number;
  answer(body: Body, asker: Asker): Promise<Reply> | Reply;
}

/** Ties the functions to the schema's type. */
export const botCall = <Body>(call: BotCall<Body>): BotCall => call;
