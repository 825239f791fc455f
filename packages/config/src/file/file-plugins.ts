import { dirname, resolve } from 'node:path';
import type { ConfigIssue } from '../api/config.js';
import type { PluginRef } from '../api/policy.js';
import { loadedPlugin, loadPlugin, type Plugin } from '../plugins/plugins.js';
import { isMapping } from '../text/key-names.js';
import { issueAt, type Source } from '../text/source.js';
import { fileSchema } from './file-schema.js';

/** None when the key is malformed, which the file's schema reports. */
function pluginRefsIn({ value, file }: Source): PluginRef[] {
  const names = isMapping(value) ? fileSchema.shape.plugins.safeParse(value.plugins).data : undefined;
  return (names ?? []).map((name) => ({ name, folder: dirname(resolve(file)) }));
}

/** Loads the plugins that the file lists, and returns what is wrong with them. */
export async function loadPluginsOf(source: Source): Promise<ConfigIssue[]> {
  const plugins: Plugin[] = [];
  const issues: ConfigIssue[] = [];
  for (const [index, ref] of pluginRefsIn(source).entries()) {
    const result = await loadPlugin(ref, plugins);
    if (result.isOk()) plugins.push(result.value);
    else issues.push(issueAt(source, ['plugins', index], result.error.cause, result.error.suggestion));
  }
  return issues;
}

/** The names that a file may use beside the built-in ones. */
export interface PluginNames {
  readonly rules: readonly string[];
  readonly presets: readonly string[];
  /** It lists a plugin that has not been loaded. */
  readonly awaitsRestart: boolean;
}

export function pluginNamesIn(source: Source): PluginNames {
  const plugins = pluginRefsIn(source).map(loadedPlugin);
  return {
    rules: plugins.flatMap((plugin) => [...(plugin?.rules.keys() ?? [])]),
    presets: plugins.flatMap((plugin) => [...(plugin?.presets.keys() ?? [])]),
    awaitsRestart: plugins.includes(undefined),
  };
}
