import { ok } from 'neverthrow';
import { expect, it } from 'vitest';
import { pageRoutes, routes } from '../src/index.js';
import { serve } from './stand-in.js';

async function open() {
  const server = await serve({ settings: { view: async () => ok({ written: {} }) } });
  const post = async (route, token, body = {}) => {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(server.url + route, { method: 'POST', headers, body: JSON.stringify(body) });
    return { status: response.status, ...(await response.json()) };
  };
  const newCode = async () => (await post(routes.editLink, server.token)).link.split('#link=')[1];
  return { server, post, newCode, redeem: (code) => post(pageRoutes.redeem, '', { code }) };
}

it('lets a link be used once and soon, and a pass for as long as it is in use', async () => {
  const { server, post, newCode, redeem } = await open();
  const [code, late] = [await newCode(), await newCode()];
  const { pass } = await redeem(code);
  expect((await redeem(code)).status).toBe(401);
  await server.clock.advance(15 * 60_000);
  expect((await redeem(late)).status).toBe(401);
  expect((await post(pageRoutes.view, pass)).status).toBe(200);
  await server.clock.advance(60 * 60_000);
  expect((await post(pageRoutes.view, pass)).error.message).toContain('riskrail open');
});

it('gives the plain page no way to edit, and a pass no way to unlock', async () => {
  const { server, post, newCode, redeem } = await open();
  const reader = (await fetch(server.url + routes.stream)).body.getReader();
  const [, pageToken] = /"token":"(.*?)"/.exec(Buffer.from((await reader.read()).value).toString());
  await reader.cancel();
  const { view, preview, save, confirm, testPhone } = pageRoutes;
  for (const route of [routes.editLink, view, preview, save, confirm, testPhone]) {
    expect((await post(route, pageToken)).status).toBe(401);
  }
  const { pass } = await redeem(await newCode());
  for (const route of [routes.editLink, routes.unlock, routes.apply])
    expect((await post(route, pass)).status).toBe(401);
});
