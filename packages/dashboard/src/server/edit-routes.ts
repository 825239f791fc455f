/** The routes of the settings page and of the setup page. All but the first need a pass. */
import type { Written } from '@riskrail/config';
import { type Context, Hono } from 'hono';
import { z } from 'zod';
import type { Controls } from '../api/controls.js';
import { pageRoutes } from '../api/routes.js';
import type { Answer, SettingsControls, SetupControls } from '../api/settings.js';
import type { EditPasses } from './edit-passes.js';
import { HttpError } from './http-error.js';
import { bodyOf, type NodeEnv } from './request-body.js';

const MAX_CHANGE_KIB = 64;
/** Each edit reads the file again, on the thread that guards. */
const MAX_EDITS = 200;
const MAX_DEPTH = 5;

const line = (max: number): z.ZodString =>
  z
    .string()
    .trim()
    .max(max, `must be at most ${max} characters`)
    .regex(/^\P{Cc}*$/u, 'must be one line');
const key = line(200).min(1, 'needs a name');

function writtenSchema(depth: number): z.ZodType<Written> {
  if (depth === 0) return line(1_000);
  const inner = writtenSchema(depth - 1);
  return z.union([line(1_000), z.array(inner), z.record(key, inner)]);
}

const phoneUrl = line(2_000);
const change = z.strictObject({
  edits: z
    .array(z.strictObject({ path: z.array(key).min(1).max(8), value: writtenSchema(MAX_DEPTH).nullable() }))
    .max(MAX_EDITS, `must be at most ${MAX_EDITS} changes at a time`),
  phoneUrl: phoneUrl.optional(),
});
const saveBody = change.extend({ version: z.string().max(100) });
const finishBody = change.extend({ passphrase: z.string().optional(), startWithComputer: z.boolean() });
const loginBody = z.strictObject({
  login: z.strictObject({ userName: line(1_000).min(1), apiKey: line(1_000).min(1) }).optional(),
});

async function answer(context: Context, pending: Answer<object>): Promise<Response> {
  const result = await pending;
  if (result.isOk()) return context.json(result.value);
  throw new HttpError(
    result.error.code === 'file_changed' ? 409 : 422,
    result.error.code,
    result.error.message,
  );
}

function sharedRoutes(controls: Pick<SettingsControls, 'testPhone'>, passes: EditPasses): Hono<NodeEnv> {
  return new Hono<NodeEnv>()
    .post(pageRoutes.redeem, async (context) => {
      const { code } = await bodyOf(context, z.strictObject({ code: z.string().max(100) }));
      return context.json({ pass: passes.redeem(code) });
    })
    .post(pageRoutes.testPhone, passes.needsPass, async (context) => {
      const { url } = await bodyOf(context, z.strictObject({ url: phoneUrl }));
      return answer(context, controls.testPhone(url));
    });
}

export function settingsRoutes(
  settings: SettingsControls,
  controls: Controls,
  passes: EditPasses,
): Hono<NodeEnv> {
  const { needsPass } = passes;
  return sharedRoutes(settings, passes)
    .post(pageRoutes.view, needsPass, (context) => answer(context, settings.view()))
    .post(pageRoutes.preview, needsPass, async (context) =>
      answer(context, settings.preview(await bodyOf(context, change, MAX_CHANGE_KIB))),
    )
    .post(pageRoutes.save, needsPass, async (context) => {
      const { version, ...changed } = await bodyOf(context, saveBody, MAX_CHANGE_KIB);
      return answer(context, settings.save(changed, version));
    })
    .post(pageRoutes.confirm, needsPass, (context) => answer(context, controls.confirm()));
}

export function setupRoutes(setup: SetupControls, passes: EditPasses): Hono<NodeEnv> {
  const { needsPass } = passes;
  return sharedRoutes(setup, passes)
    .post(pageRoutes.start, needsPass, (context) => answer(context, setup.start()))
    .post(pageRoutes.logIn, needsPass, async (context) =>
      answer(context, setup.logIn((await bodyOf(context, loginBody)).login)),
    )
    .post(pageRoutes.review, needsPass, async (context) =>
      answer(context, setup.review(await bodyOf(context, change, MAX_CHANGE_KIB))),
    )
    .post(pageRoutes.finish, needsPass, async (context) =>
      answer(context, setup.finish(await bodyOf(context, finishBody, MAX_CHANGE_KIB))),
    );
}
