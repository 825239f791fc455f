import { ASSIGNMENT, envFileOf, inUpperCase } from '../file/environment.js';
import { plainText, readTextFile } from '../text/text-file.js';
import { saveConfigText } from './config-draft.js';

/** Sets variables in the `.env` beside the config, and keeps its other lines. It throws, naming no value. */
export async function saveVariables(
  configPath: string,
  variables: Readonly<Record<string, string>>,
): Promise<void> {
  const file = await envFileOf(configPath);
  const fromSystem = inUpperCase(process.env);
  for (const [name, value] of Object.entries(variables)) {
    if ((fromSystem[name] ?? value) === value) continue;
    throw new Error(
      `${name} has another value in this computer's environment, which wins over ${file}. Remove it there.`,
    );
  }
  const before = await readTextFile(file);
  if (before.isErr()) throw new Error(before.error.message);
  const isReplaced = (line: string): boolean =>
    Object.hasOwn(variables, ASSIGNMENT.exec(plainText(line).trim())?.[1]?.toUpperCase() ?? '');
  const kept = before.value?.trim() ? before.value.trimEnd().split(/\r*\n|\r/) : [];
  const added = Object.entries(variables).map(
    ([name, value]) => `${name}=${/^[\w.@+/=:-]+$/.test(value) ? value : `'${value}'`}`,
  );
  const lines = [...kept.filter((line) => !isReplaced(line)), ...added, ''];
  await saveConfigText(file, lines.join(before.value?.includes('\r\n') ? '\r\n' : '\n'));
}
