/** Imports a plugin so that its own `riskrail` is the running copy, wherever the plugin lies. */

import Module, { createRequire, register } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { mayExist } from '../text/may-exist.js';

const LIBRARY = 'riskrail';
const FROM_FOLDER = 'riskrail-plugin:';

/** Runs on Node's loader thread. A host that is not the `riskrail` package leaves the plugin its own copy. */
const RESOLVE_HOOK = `
export async function resolve(specifier, context, next) {
  if (specifier.startsWith('${FROM_FOLDER}')) {
    const [name, parentURL] = JSON.parse(decodeURIComponent(specifier.slice(${FROM_FOLDER.length})));
    return next(name, { ...context, parentURL });
  }
  if (specifier.split('/')[0] !== '${LIBRARY}') return next(specifier, context);
  const { parentURL } = context;
  try {
    return await next(specifier, { ...context, parentURL: ${JSON.stringify(import.meta.url)} });
  } catch {
    return next(specifier, { ...context, parentURL });
  }
}`;

type Load = (request: string, ...rest: unknown[]) => unknown;

let sharing: Promise<void> | undefined;

function importModule(specifier: string): Promise<object> {
  // The CommonJS build would turn a plain import() into a require, which takes no URL.
  const isCommonJs = import.meta.url.endsWith('.cjs');
  return isCommonJs ? new Function('name', 'return import(name)')(specifier) : import(specifier);
}

async function shareLibrary(): Promise<void> {
  const library = await importModule(LIBRARY).catch(() => null);
  register(`data:text/javascript,${encodeURIComponent(RESOLVE_HOOK)}`);
  // Node 20's hooks do not see `require`, which would also get the CommonJS build: a second copy.
  const commonJs = Module as unknown as { _load: Load };
  const load = commonJs._load;
  commonJs._load = (request, ...rest) =>
    request === LIBRARY && library ? library : load.call(Module, request, ...rest);
}

/** The file that a plugin's name stands for, or null when it names a package. */
export function fileOf(name: string, folder: string): string | null {
  const file = resolve(folder, name.replaceAll('\\', '/'));
  const isPath = /^(?:\.{0,2}[\\/]|[a-z]:)/i.test(name);
  return isPath || (/\.[cm]?[jt]s$/.test(name) && mayExist(file)) ? file : null;
}

function specifierOf(name: string, folder: string): string {
  const file = fileOf(name, folder);
  if (file !== null) return pathToFileURL(file).href;
  const parent = pathToFileURL(join(folder, 'riskrail.yaml')).href;
  try {
    return pathToFileURL(createRequire(parent).resolve(name)).href;
  } catch {
    // A package that offers itself to `import` alone.
    return FROM_FOLDER + encodeURIComponent(JSON.stringify([name, parent]));
  }
}

/** Resolves to the module's exports, and rejects with whatever it throws. */
export async function importPlugin(name: string, folder: string): Promise<object> {
  sharing ??= shareLibrary();
  await sharing;
  return importModule(specifierOf(name, folder));
}
