/** Reads a file's gateway, storage and alerts although its rules are too broken to be YAML. */
import { patternOptions } from '@riskrail/engine';
import { kindOf, ruleNames } from '../api/policy.js';
import { likelyMeant } from '../text/issues.js';
import { plainText } from '../text/text-file.js';
import { fileSchema, policySchema } from './file-schema.js';

const KEY = /^(\s*)["']?([\w-]+)/;

function spelled(key: string): string {
  return key.toLowerCase().replaceAll(/[_-]/g, '');
}

/**
 * The text with every line about rules left blank. Null when a setting such as `gateway` stands among those lines: to go
 * on without it could guard another gateway's accounts, or forget the stored locks.
 */
export function setupPartOf(text: string): string | null {
  const ruleKeys = [...Object.keys(policySchema.shape), 'patterns'];
  const setupKeys = Object.keys(fileSchema.shape).filter((key) => !ruleKeys.includes(key));
  const optionKeys = ruleNames().flatMap((name) => Object.keys(kindOf(name).schema.shape));
  const innerKeys = [...ruleNames(), ...optionKeys, ...Object.keys(patternOptions.shape)].map(spelled);
  const topKeys = [...setupKeys, ...ruleKeys].map(spelled);
  const isSetup = (key: string): boolean => setupKeys.some((each) => spelled(each) === key);

  const lines: string[] = [];
  let isAboutRules = false;
  for (const line of plainText(text).split(/\r\n?|\n/)) {
    const [, indent, written] = KEY.exec(line) ?? [];
    const key = spelled(written ?? '');
    if (indent === '' && key !== '') {
      const meant = likelyMeant(key, topKeys);
      const hasLostItsIndent = innerKeys.includes(key) || /^\d/.test(key);
      isAboutRules = hasLostItsIndent || (meant !== null && !isSetup(meant));
    }
    if (isAboutRules && isSetup(key)) return null;
    lines.push(isAboutRules ? '' : line);
  }
  return lines.join('\n');
}
