/** What the pages may read and change of a config file. Nothing that can hold a secret or run code is among it. */
import { createHash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { presets } from '@riskrail/rules';
import { err, ok, type Result } from 'neverthrow';
import type { Config, ConfigError, Environment } from '../api/config.js';
import type { ConfigChange, ConfigEdit, PresetForm, Written, WrittenMap } from '../api/editing.js';
import { pluginPresets, rulesOfPreset } from '../api/policy.js';
import { loadEnvironment } from '../file/environment.js';
import { parseConfig } from '../file/load.js';
import { invalid } from '../text/issues.js';
import { isMapping } from '../text/key-names.js';
import { readSource } from '../text/source.js';
import { readTextFile } from '../text/text-file.js';
import { writeAtomically } from '../text/write-atomically.js';
import { editYaml } from './edit-yaml.js';

const EDITABLE = ['preset', 'mode', 'rules', 'overrides', 'nicknames'];

/** The variable of `.env` that holds the address of the phone's ntfy topic. */
export const PHONE_VARIABLE = 'NTFY_URL';
const PHONE_ALERT: ConfigEdit = { path: ['alerts'], value: [{ type: 'ntfy', url: `\${${PHONE_VARIABLE}}` }] };

export interface ConfigText {
  readonly path: string;
  readonly text: string;
  readonly env: Environment;
}

function refuse(file: string, cause: string, suggestion: string | null): Result<never, ConfigError> {
  return invalid([{ file, line: null, cause, suggestion }]);
}

export async function readConfigText(path: string): Promise<Result<ConfigText, ConfigError>> {
  const [text, env] = await Promise.all([readTextFile(path), loadEnvironment(path, process.env)]);
  if (text.isErr()) return err(text.error);
  const found = text.value;
  if (found === null) return refuse(path, 'There is no such config file.', null);
  return env.map((variables) => ({ path, text: found, env: variables }));
}

/** Differs whenever the text does. */
export function versionOf({ text }: ConfigText): string {
  return createHash('sha256').update(text).digest('base64url');
}

function sectionsOf({ path, text, env }: ConfigText): Result<[string, unknown][], ConfigError> {
  return readSource(text, path, env).map(({ value }) => Object.entries(isMapping(value) ? value : {}));
}

/** A rule may be written bare, or as a bare `false`. Here it is always a mapping. */
function toWritten(value: unknown, isRule = false, key = ''): Written {
  if (Array.isArray(value)) return value.map((item) => toWritten(item));
  if (!isMapping(value)) return isRule ? { enabled: String(value ?? true) } : String(value ?? '');
  const entries = Object.entries(value).filter(([, each]) => key === 'rules' || (each ?? null) !== null);
  return Object.fromEntries(entries.map(([name, each]) => [name, toWritten(each, key === 'rules', name)]));
}

export function editablePart(file: ConfigText): Result<WrittenMap, ConfigError> {
  return sectionsOf(file).map(
    (sections) =>
      toWritten(Object.fromEntries(sections.filter(([key]) => EDITABLE.includes(key)))) as WrittenMap,
  );
}

/** The built-in presets, and those of the loaded plugins. */
export function presetForms(): PresetForm[] {
  return [...Object.entries(presets), ...pluginPresets].map(([name, { description }]) => ({
    name,
    title: description,
    rules: toWritten(rulesOfPreset(name)) as WrittenMap,
  }));
}

/** The file with the change made, once it is known to load. Nothing is written. */
export function draftOf(
  file: ConfigText,
  { edits, phoneUrl }: ConfigChange,
): Result<{ readonly text: string; readonly config: Config }, ConfigError> {
  const { path } = file;
  if (edits.some((edit) => !EDITABLE.includes(edit.path[0] ?? ''))) {
    return refuse(path, `The page edits only ${EDITABLE.join(', ')}.`, 'Change the rest in the file itself.');
  }
  const env = phoneUrl === undefined ? file.env : { ...file.env, [PHONE_VARIABLE]: phoneUrl };
  const rest = (text: string): unknown =>
    sectionsOf({ path, text, env })
      .unwrapOr([])
      .filter(([key]) => !EDITABLE.includes(key));
  const hasAlerts = sectionsOf(file)
    .unwrapOr([])
    .some(([key, value]) => key === 'alerts' && Array.isArray(value) && value.length > 0);
  if (phoneUrl !== undefined && hasAlerts) {
    return refuse(path, 'The file has alerts already.', 'Add another in the file itself.');
  }

  return editYaml(file.text, path, phoneUrl === undefined ? [] : [PHONE_ALERT]).andThen((before) =>
    editYaml(before, path, edits).andThen((text) =>
      parseConfig(text, path, { env }).andThen((config) => {
        if (isDeepStrictEqual(rest(before), rest(text))) return ok({ text, config });
        return refuse(
          path,
          'This would change another setting, through a YAML alias.',
          'Edit the file itself.',
        );
      }),
    ),
  );
}

/** A config that is a link stays one. */
export async function saveConfigText(path: string, text: string): Promise<void> {
  await writeAtomically(await realpath(path).catch(() => path), text);
}
