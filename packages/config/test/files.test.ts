import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasPassphrase, loadConfig, loadCredentials, setPassphrase, verifyPassphrase } from '../src/index.js';
import { folderWith } from './folder.js';

const SAVES = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252 and its curly quotes': (text) =>
    Buffer.from(text.replace(/"(.*?)"/g, '\x93$1\x94'), 'latin1'),
  'non-breaking spaces': (text) => text.replaceAll(' ', '\u00a0'),
  tabs: (text) => text.replaceAll('  ', '\t'),
};

describe('the config file', () => {
  const text =
    '# café\nrules:\n  daily_realized_profit:\n    target: 750\n    message: "Café time: stop, now"\n';
  const rules = { daily_realized_profit: { target: '750', message: 'Café time: stop, now' } };

  it.each(Object.keys(SAVES))('is read with %s', async (form) => {
    const path = folderWith({ 'riskrail.yaml': SAVES[form](text) });
    expect((await loadConfig(path()))._unsafeUnwrap().policy.shared.rules).toMatchObject(rules);
  });

  it.each(['riskrail.yaml.txt', 'riskrail.yml'])('is found as %s', async (name) => {
    const path = folderWith({ [name]: text });
    expect((await loadConfig(path()))._unsafeUnwrap()).toMatchObject({
      path: path(name),
      dataDir: path('.riskrail'),
    });
  });

  it.each([
    [{}, 'riskrail init'],
    [{ 'riskrail.yaml': Buffer.from('PK\x03\x04\0\0') }, 'plain text'],
    [{ 'riskrail.yaml': Buffer.alloc(300_000, '#') }, '256 KiB'],
  ])('is refused by its cause, case %#', async (files, words) => {
    expect((await loadConfig(folderWith(files)()))._unsafeUnwrapErr().message).toContain(words);
  });

  it('takes secrets from the .env beside it', async () => {
    const path = folderWith({
      'riskrail.yaml': `${text}heartbeat: { url: \${PING} }`,
      '.env': 'PING=https://a.test/b#c',
    });
    expect((await loadConfig(path(), { env: {} }))._unsafeUnwrap().heartbeat).toEqual({
      url: 'https://a.test/b#c',
    });
  });
});

describe('credentials', () => {
  const credentials = { userName: 'ann', apiKey: 'a+b/c#d=' };
  const text = '# café\nPROJECT_X_USERNAME = ann\nPROJECT_X_API_KEY="a+b/c#d="\n';
  const read = (files, env = {}) => loadCredentials(folderWith(files)(), env);

  it.each(Object.keys(SAVES))('are read from a .env with %s', async (form) => {
    expect((await read({ '.env': SAVES[form](text) }))._unsafeUnwrap()).toEqual(credentials);
  });

  it.each([
    'export PROJECT_X_API_KEY=a+b/c#d=',
    "PROJECT_X_API_KEY='a+b/c#d=' # mine",
    'PROJECT_X_API_KEY=a+b/c#d=  # mine',
    'set project_x_api_key=a+b/c#d= ',
    '$env:PROJECT_X_API_KEY = "a+b/c#d="',
  ])('are read from the line %s', async (line) => {
    expect((await read({ '.env.txt': `PROJECT_X_USERNAME=ann\n${line}` }))._unsafeUnwrap()).toEqual(
      credentials,
    );
  });

  it('come from the environment first, unless it leaves them empty', async () => {
    const found = await read({ '.env': text }, { PROJECT_X_USERNAME: 'bob', PROJECT_X_API_KEY: '' });
    expect(found._unsafeUnwrap()).toEqual({ ...credentials, userName: 'bob' });
  });

  it('name what is missing, and no value', async () => {
    const { message } = (
      await read({ '.env': 'PROJECT_X_USERNAME=ann\nPROJECTX_API_KEY=s3cret' })
    )._unsafeUnwrapErr();
    expect(message).toContain('Rename PROJECTX_API_KEY to PROJECT_X_API_KEY');
    expect(message).not.toContain('s3cret');
  });
});

describe('the admin passphrase', () => {
  const codeOf = async (result) =>
    (await result).match(
      () => 'ok',
      ({ code }) => code,
    );

  it('is stored as a hash, and changes only with the old one', async () => {
    const path = folderWith();
    const dataDir = path('data');
    expect(await codeOf(setPassphrase(dataDir, { next: 'café au lait', restrained: false }))).toBe('ok');
    expect(readFileSync(path('data/passphrase.json'), 'utf8')).not.toContain('lait');
    const change = { next: 'second thoughts', restrained: true };
    expect(await codeOf(setPassphrase(dataDir, change))).toBe('wrong_passphrase');
    expect(await codeOf(setPassphrase(dataDir, { ...change, current: 'cafe\u0301 au lait' }))).toBe('ok');
    expect(await codeOf(verifyPassphrase(dataDir, 'café au lait'))).toBe('wrong_passphrase');
  });

  it('cannot be set for the first time under a lock, nor be short', async () => {
    const dataDir = folderWith()('data');
    expect(await codeOf(setPassphrase(dataDir, { next: 'let me out', restrained: true }))).toBe('too_late');
    expect(await codeOf(setPassphrase(dataDir, { next: 'short', restrained: false }))).toBe(
      'invalid_passphrase',
    );
    expect(hasPassphrase(dataDir)).toBe(false);
    expect(await codeOf(verifyPassphrase(dataDir, 'let me out'))).toBe('no_passphrase');
  });

  it('opens nothing when its file is damaged', async () => {
    const path = folderWith();
    writeFileSync(path('passphrase.json'), '{"version":1,"salt":"","hash":""}');
    expect(await codeOf(verifyPassphrase(path('.'), ''))).toBe('passphrase_file_failed');
  });
});
