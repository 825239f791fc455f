/** Holds every package's imports and dependencies to the architecture. */
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import ts from 'typescript';
import { allPackages, conclude, type Package, projectFiles, rootPackage } from '../scripts/workspace.js';
import { circlesIn, roomProblem } from './rooms.js';

const LIBRARY: Record<string, string[]> = {
  core: [],
  rules: ['core'],
  transport: ['core'],
  enforcement: ['core'],
  storage: ['core'],
  'storage-sqlite': ['core', 'storage'],
  'storage-postgres': ['core', 'storage'],
  'paper-broker': ['core'],
  engine: ['core', 'enforcement', 'storage'],
  'signalr-server': [],
  simulator: ['signalr-server'],
  'bot-gateway': ['core', 'engine', 'transport', 'signalr-server'],
  replay: ['core', 'engine', 'rules'],
  alerts: ['core'],
  config: ['core', 'engine', 'rules', 'alerts'],
  dashboard: ['core', 'engine', 'config', 'bot-gateway'],
};
const MAY_IMPORT: Record<string, string[]> = {
  ...LIBRARY,
  daemon: Object.keys(LIBRARY),
  cli: [...Object.keys(LIBRARY), 'daemon'],
  riskrail: [...Object.keys(LIBRARY), 'daemon', 'cli'],
};
/** These do no I/O, and run in a browser. */
const PURE = ['core', 'rules'];
/** Copied into the build, so that users do not install them. */
const BUNDLED = ['ky', 'preact', 'uqr'];

/** Contract ids are the broker's own. Only these places may guess a product from one, where no instrument is at hand. */
const MAY_READ_IDS =
  /^packages\/(transport\/|core\/src\/(index\.ts|market\/symbols|account\/(instruments|describe-event))|replay\/src\/what-if\/days|rules\/src\/testing\/)/;

const isOurs = (name: string): boolean => name === 'riskrail' || name.startsWith('@riskrail/');
const shortName = (name: string): string => name.replace('@riskrail/', '');

function mayImport({ manifest }: Package, name: string): boolean {
  return MAY_IMPORT[shortName(manifest.name)]?.includes(shortName(name)) ?? false;
}

function targetOf(file: string, specifier: string): string {
  return posix.join(posix.dirname(file), specifier);
}

function importProblem(owner: Package, file: string, specifier: string): string | null {
  if (specifier.startsWith('.')) {
    const target = targetOf(file, specifier);
    if (target.startsWith(`${owner.sourceFolder}/`)) return roomProblem(file, target);
    return target === `${owner.folder}/package.json` ? null : "lies outside the package's source";
  }
  if (isBuiltin(specifier)) return PURE.includes(shortName(owner.manifest.name)) ? 'needs Node' : null;

  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  if (isOurs(name) && !mayImport(owner, name)) return 'this package may not import';
  const isBundled = BUNDLED.includes(name) || (owner === rootPackage && isOurs(name));
  return isBundled || owner.manifest.dependencies?.[name] ? null : 'is not among its dependencies';
}

function sourceProblems(owner: Package): string[] {
  const files = projectFiles(owner.sourceFolder).filter((file) => /\.tsx?$/.test(file));
  const problems: string[] = [];
  const graph = new Map<string, string[]>();
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    if (/\b(symbolOf|builtInInstrument)\(/.test(text) && !MAY_READ_IDS.test(file))
      problems.push(`${file} reads a contract id. Use symbolIn or instrumentIn.`);
    const specifiers = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    for (const specifier of specifiers) {
      const problem = importProblem(owner, file, specifier);
      if (problem !== null) problems.push(`${file} imports ${specifier}, which ${problem}.`);
    }
    const relative = specifiers.filter((specifier) => specifier.startsWith('.'));
    graph.set(
      file.replace(/\.tsx?$/, '.js'),
      relative.map((specifier) => targetOf(file, specifier)),
    );
  }
  return [...problems, ...circlesIn(graph).map((circle) => `These import each other: ${circle.join(' → ')}`)];
}

/** The root package bundles the others, so it needs just their third-party dependencies, at the same versions. */
function dependencyProblem(owner: Package, name: string, range: string): string | null {
  if (owner === rootPackage) {
    if (isOurs(name)) return 'an install from git cannot resolve';
    const isNeeded = allPackages.some((other) => other !== owner && other.manifest.dependencies?.[name]);
    return isNeeded ? null : 'no package needs';
  }
  if (isOurs(name)) return mayImport(owner, name) ? null : 'it may not import';
  // Declarations that need these are no part of the root package's.
  if (name.startsWith('@types/')) return null;
  return rootPackage.manifest.dependencies?.[name] === range
    ? null
    : `the root package must list as ${range}`;
}

function manifestProblems(owner: Package): string[] {
  const { name: ownName, version, dependencies = {} } = owner.manifest;
  const problems = Object.entries(dependencies).flatMap(([name, range]) => {
    const problem = dependencyProblem(owner, name, range);
    return problem === null ? [] : [`${ownName} depends on ${name}, which ${problem}.`];
  });
  if (version !== rootPackage.manifest.version) problems.push(`${ownName} has a version of its own.`);
  return problems;
}

conclude(
  allPackages.flatMap((owner) => [...sourceProblems(owner), ...manifestProblems(owner)]),
  `${allPackages.length} packages keep to the import rules.`,
);
