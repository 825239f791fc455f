import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { type Logger, messageOf } from '@riskrail/core';
import { type Context, Hono } from 'hono';
import type { Controls } from '../api/controls.js';
import { type ErrorBody, routes } from '../api/routes.js';
import type { SetupControls } from '../api/settings.js';
import { actions, type Tokens } from './actions.js';
import { localOnly, needsToken } from './admission.js';
import type { EditPasses } from './edit-passes.js';
import { settingsRoutes, setupRoutes } from './edit-routes.js';
import type { FrameStream } from './frame-stream.js';
import { HttpError } from './http-error.js';
import { pageFiles } from './page-files.js';
import type { NodeEnv } from './request-body.js';

export function createApp(
  controls: Controls,
  feed: FrameStream,
  tokens: Tokens,
  passes: EditPasses,
  logger: Logger,
): Hono<NodeEnv> {
  const app = pageApp(['/', '/settings'], logger);
  app.get(routes.status, (context) => context.json(controls.status()));
  app.get(routes.stream, (context) => {
    const headers = { 'content-type': 'text/event-stream' };
    if (context.req.method === 'HEAD') return context.body(null, 200, headers);
    if (feed.isFull) throw new HttpError(503, 'too_many_viewers', 'Too many dashboards are open. Close one.');
    feed.add(context.env.outgoing.writeHead(200, headers));
    return RESPONSE_ALREADY_SENT;
  });
  app.get(routes.health, (context) => {
    const { protection, daemon } = controls.status();
    const role = daemon?.role ?? null;
    // A standby guards nothing, as it should; a supervisor must not restart it for that.
    const ok = protection !== 'offline' || role === 'standby';
    return context.json({ ok, protection, role }, ok ? 200 : 503);
  });
  app.get(routes.metrics, async (context) => {
    const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
    return context.body(await controls.metrics(), 200, headers);
  });
  app.route('/', actions(controls, tokens));
  app.post(routes.editLink, needsToken(tokens.command), (context) =>
    context.json({ link: `${new URL(context.req.url).origin}/settings${passes.newFragment()}` }),
  );
  if (controls.settings) app.route('/', settingsRoutes(controls.settings, controls, passes));
  return app;
}

export function createSetupApp(setup: SetupControls, passes: EditPasses, logger: Logger): Hono<NodeEnv> {
  return pageApp(['/setup'], logger).route('/', setupRoutes(setup, passes));
}

/** Serves the page at these paths, and its files. */
function pageApp(pagePaths: readonly string[], logger: Logger): Hono<NodeEnv> {
  const app = new Hono<NodeEnv>().use(localOnly);
  for (const { path, type, text } of pageFiles) {
    const headers = { 'content-type': `${type}; charset=utf-8` };
    for (const each of path === '/' ? pagePaths : [path])
      app.get(each, (context) => context.body(text, 200, headers));
  }
  app.notFound((context) => refuse(context, new HttpError(404, 'not_found', 'There is no such route.')));
  app.onError((thrown, context) => {
    if (thrown instanceof HttpError) return refuse(context, thrown);
    logger.error({ path: context.req.path, error: messageOf(thrown) }, 'A request to the daemon failed');
    return refuse(context, new HttpError(500, 'internal', "The request failed. The daemon's log says why."));
  });
  return app;
}

function refuse(context: Context, { status, code, message }: HttpError): Response {
  return context.json({ error: { code, message } } satisfies ErrorBody, status);
}
