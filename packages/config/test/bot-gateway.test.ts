import { expect, it } from 'vitest';
import { parseConfig } from '../src/index.js';

const parse = (text) =>
  parseConfig(`rules:\n  max_contracts: { limit: 3 }\n${text}`, 'riskrail.yaml', {
    env: { SCALPER_KEY: 'hush-hush' },
  });

it.each([
  ['', undefined],
  ['bot_gateway: off', undefined],
  ['bot_gateway:', { port: 7421 }],
  ['bot_gateway: yes', { port: 7421 }],
  ['bot_gateway: { port: 0 }', { port: 0 }],
  [
    `bot_gateway:\n  keys:\n    - { name: scalper, key: "\${SCALPER_KEY}", accounts: [101, "50K*"] }\n    - { name: 7, key: 0123 }`,
    {
      port: 7421,
      keys: [
        { name: 'scalper', key: 'hush-hush', accounts: [101, '50K*'] },
        { name: '7', key: '0123' },
      ],
    },
  ],
])('reads %j', (text, botGateway) => {
  expect(parse(text)._unsafeUnwrap().botGateway).toEqual(botGateway);
});

it.each([
  ['{ port: 70000 }', /bot_gateway\.port/],
  ['{ host: 0.0.0.0 }', /"host" is not a key of bot_gateway/],
  // Either would let in whoever has the login's own key, just as the last bot's key is taken away.
  ['{ keys: [] }', /bot_gateway\.keys is empty/],
  ['\n  keys:', /bot_gateway\.keys is empty/],
  ['{ keys: [{ key: hush-hush }] }', /keys\[1\]\.name needs a value/],
  ['{ keys: [{ name: a, key: "" }] }', /keys\[1\]\.key is not a key/],
  [`{ keys: [{ name: a, key: "\${OTHER_KEY}" }] }`, /OTHER_KEY is not set/],
  ['{ keys: [{ name: a, key: hush-hush }, { name: b, key: hush-hush }] }', /keys\[2\]\.key is given twice/],
  ['{ keys: [{ name: a, key: hush-hush }, { name: a, key: other }] }', /keys\[2\]\.name is given twice/],
  ['{ keys: [{ name: a, key: hush,hush-hush }] }', /quotes around/],
  ['{ keys: [{ name: a, key: hush-hush, accounts: [] }] }', /accounts is empty/],
  ['{ keys: [hush-hush] }', /must be a set of keys/],
])('refuses bot_gateway: %s, and quotes no key', (text, cause) => {
  const { message } = parse(`bot_gateway: ${text}`)._unsafeUnwrapErr();
  expect(message).toMatch(cause);
  expect(message).not.toContain('hush');
});
