/** A request's way through: is it local, who is it, which account, and then the call's own answer. */
import type { HttpBindings } from '@hono/node-server';
import { type Logger, messageOf } from '@riskrail/core';
import { negotiation, tokenOf } from '@riskrail/signalr-server';
import { type Context, Hono, type MiddlewareHandler } from 'hono';
import { isLocal } from '../access/is-local.js';
import type { Keyring, Pass } from '../access/keyring.js';
import type { RecentCount } from '../access/recent-count.js';
import { bound, text } from '../api/binding.js';
import { bindBody } from './body.js';
import type { BotCall } from './call.js';
import { FLOODING, outOfReach, type Reply, refused, succeeded, toResponse, turnedAway } from './replies.js';

export interface AppParts {
  readonly keyring: Keyring;
  /** The requests that came with no valid key or token. */
  readonly strangers: RecentCount;
  readonly calls: readonly BotCall[];
  readonly hubs: readonly { readonly path: string; isUp(): boolean }[];
  readonly logger: Logger;
}

export interface AppEnv {
  Bindings: HttpBindings;
  Variables: { pass: Pass; isFlooding: boolean };
}

const WRONG_CREDENTIALS = 3;
const NO_ACCOUNT = 1;
const NO_TOKEN = { token: null };
const UNAUTHORIZED = turnedAway(401, 'The token is missing or has ended. Log in here with Auth/loginKey.');
const loginBody = bound({ userName: text.default(''), apiKey: text });

/** As routes are matched: in lower case, with no query, and no slash doubled or at the end. */
export function routeOf(url: string): string {
  const [path = ''] = url.replace(/^\w+:\/\/[^/]*/, '').split('?');
  return `/${path.toLowerCase().split('/').filter(Boolean).join('/')}`;
}

const localOnly: MiddlewareHandler<AppEnv> = async ({ env }, next) =>
  isLocal(env.incoming)
    ? next()
    : toResponse(turnedAway(403, 'This gateway answers only programs on this computer, and no web page.'));

async function logIn({ keyring, strangers }: AppParts, { env }: Context<AppEnv>): Promise<Reply> {
  const body = await bindBody(env.incoming, loginBody);
  if (body.isErr()) return body.error;
  const bot = keyring.botFor(body.value.userName, body.value.apiKey);
  if (!bot && !strangers.admit()) return FLOODING;
  if (!bot)
    return refused(
      WRONG_CREDENTIALS,
      'The user name or key is wrong. If bot_gateway has keys, only those work here.',
      NO_TOKEN,
    );
  bot.noteSeen();
  return succeeded({ token: keyring.issue(bot) });
}

function identify({ keyring, strangers }: AppParts): MiddlewareHandler<AppEnv> {
  return async (context, next) => {
    const pass = keyring.passOf(tokenOf(context.env.incoming));
    if (!pass) return toResponse(strangers.admit() ? UNAUTHORIZED : FLOODING);
    pass.bot.noteSeen();
    context.set('pass', pass);
    context.set('isFlooding', !pass.bot.requests.admit());
    return next();
  };
}

async function answer(call: BotCall, context: Context<AppEnv>): Promise<Reply> {
  const { bot } = context.get('pass');
  const body = await bindBody(context.env.incoming, call.body);
  if (body.isErr()) return body.error;
  const accountId = call.accountOf?.(body.value);
  if (accountId === undefined || bot.reaches(accountId)) {
    return call.answer(body.value, { bot, isFlooding: context.get('isFlooding') });
  }
  bot.noteRefusal(outOfReach(accountId));
  return refused(NO_ACCOUNT, outOfReach(accountId));
}

export function createApp(parts: AppParts): Hono<AppEnv> {
  const { keyring, calls, hubs, logger } = parts;
  const app = new Hono<AppEnv>({ getPath: (request) => routeOf(request.url) }).use(localOnly);
  const identified = identify(parts);

  app.get('/api/status/ping', (context) => context.text('pong'));
  app.post('/api/auth/loginkey', async (context) => toResponse(await logIn(parts, context)));
  app.post('/api/auth/loginapp', () =>
    toResponse(refused(WRONG_CREDENTIALS, 'Log in with Auth/loginKey.', NO_TOKEN)),
  );
  app.post('/api/auth/validate', identified, (context) =>
    toResponse(succeeded({ newToken: keyring.issue(context.get('pass').bot) })),
  );
  app.post('/api/auth/logout', identified, (context) => {
    keyring.logOut(context.get('pass'));
    return toResponse(succeeded());
  });
  for (const call of calls) {
    app.post(routeOf(`/api/${call.name}`), identified, async (context) =>
      toResponse(await answer(call, context)),
    );
  }
  for (const hub of hubs) {
    app.post(`${hub.path}/negotiate`, identified, (context) =>
      hub.isUp() ? context.json(negotiation()) : toResponse(turnedAway(503, "The gateway's hub is down.")),
    );
  }

  app.notFound(() =>
    toResponse(turnedAway(404, 'There is no such call. They look like POST /api/Account/search.')),
  );
  app.onError((thrown, context) => {
    logger.error({ path: context.req.path, error: messageOf(thrown) }, "A bot's request failed");
    return toResponse(
      turnedAway(503, 'The request failed, and may have happened. enforcement.log says why.'),
    );
  });
  return app;
}
