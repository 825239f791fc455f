import type { AccountRef } from '@riskrail/engine';
import { Hono } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Result } from 'neverthrow';
import { z } from 'zod';
import type { ControlFailure, ControlResult, Controls } from '../api/controls.js';
import { isInPlay, joinOutcomes } from '../api/every-account.js';
import { routes } from '../api/routes.js';
import { needsToken } from './admission.js';
import { HttpError } from './http-error.js';
import { bodyOf, type NodeEnv } from './request-body.js';

export interface Tokens {
  /** Allows every action. */
  readonly command: string;
  /** Allows only those that make an account safer. */
  readonly page: string;
}

const LONGEST_LOCK_MS = 366 * 24 * 60 * 60_000;

const account = z.union([z.int(), z.string().min(1).max(200)], 'must be an account id or name');
const passphrase = z.string();
const target = { account: account.optional(), all: z.literal(true).optional() };
const lockBody = z.strictObject({
  ...target,
  forMs: z.number().positive().max(LONGEST_LOCK_MS, 'must be at most 366 days').optional(),
  reason: z.string().max(500).optional(),
});
const flattenBody = z.strictObject(target);
const unlockBody = z.strictObject({ account, passphrase, rule: z.string().max(200).optional() });
const applyBody = z.strictObject({ passphrase });
const loginBody = z.strictObject({
  userName: z.string().max(1_000).optional(),
  apiUrl: z.url().max(2_000).optional(),
});
const tradesBody = z.strictObject({ accountId: z.int(), since: z.int() });

const STATUSES: Partial<Record<ControlFailure['code'], ContentfulStatusCode>> = {
  unknown_account: 404,
  not_locked: 409,
  nothing_waiting: 409,
  not_recording: 409,
  other_login: 409,
  gateway_failed: 502,
  not_guarding: 503,
  not_flat: 504,
};

/** The routes that act. */
export function actions(controls: Controls, tokens: Tokens): Hono<NodeEnv> {
  const anyToken = needsToken(tokens.command, tokens.page);
  const commandToken = needsToken(tokens.command);

  async function onTarget(
    { account, all }: z.output<typeof flattenBody>,
    act: (account: AccountRef) => ControlResult,
  ): ControlResult {
    if (account !== undefined && !all) return act(account);
    if (account !== undefined || !all) {
      throw new HttpError(400, 'bad_request', 'account: must be an account id or name, unless "all" is true');
    }
    const { accounts, unguarded } = controls.status();
    return joinOutcomes(await Promise.all(accounts.filter(isInPlay).map(({ id }) => act(id))), unguarded);
  }

  return new Hono<NodeEnv>()
    .post(routes.lock, anyToken, async (context) => {
      const { account, all, ...terms } = await bodyOf(context, lockBody);
      const outcome = await onTarget({ account, all }, (ref) => controls.lock({ account: ref, ...terms }));
      return context.json(granted(outcome));
    })
    .post(routes.flatten, anyToken, async (context) => {
      const request = await bodyOf(context, flattenBody);
      return context.json(granted(await onTarget(request, (ref) => controls.flatten(ref))));
    })
    .post(routes.unlock, commandToken, async (context) => {
      const request = await bodyOf(context, unlockBody);
      return context.json(granted(await controls.unlock(request)));
    })
    .post(routes.apply, commandToken, async (context) => {
      const request = await bodyOf(context, applyBody);
      return context.json(granted(await controls.apply(request.passphrase)));
    })
    .post(routes.confirm, commandToken, async (context) => context.json(granted(await controls.confirm())))
    .post(routes.reconnect, commandToken, async (context) =>
      context.json(granted(await controls.reconnect?.())),
    )
    .post(routes.gatewayAccounts, commandToken, async (context) => {
      const login = await bodyOf(context, loginBody);
      return context.json(granted(await controls.gatewayAccounts?.(login)));
    })
    .post(routes.gatewayTrades, commandToken, async (context) => {
      const query = await bodyOf(context, tradesBody);
      return context.json(granted(await controls.gatewayTrades?.(query)));
    })
    .post(routes.doctor, commandToken, async (context) => context.json(await controls.doctor()))
    .post(routes.startRecording, commandToken, async (context) => {
      return context.json(granted(await controls.startRecording()));
    })
    .post(routes.stopRecording, commandToken, async (context) => {
      const lines = granted(await controls.stopRecording());
      return context.body(lines, 200, { 'content-type': 'application/x-ndjson' });
    });
}

function granted<Value>(result: Result<Value, ControlFailure> | undefined): Value {
  if (!result) throw new HttpError(404, 'not_found', 'This daemon does not offer that.');
  if (result.isOk()) return result.value;
  const { code, message } = result.error;
  // The remaining codes are about the passphrase.
  throw new HttpError(STATUSES[code] ?? 403, code, message);
}
