/** Compares the public API with its report in .ci/api, or rewrites the report with `--update`. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import { bundleDeclarations, emitDeclarations } from '../scripts/build/declarations.js';
import { allPackages, conclude, type Entry } from '../scripts/workspace.js';

const FOLDER = '.ci/api';
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

/** One name a line, so that a change is a line in the diff. */
function listNames(statement: string): string {
  return statement.replace(/\{ (.*) \}/, (_, names: string) => {
    const lines = names.split(', ').map((name) => `    ${name},\n`);
    return `{\n${lines.sort().join('')}}`;
  });
}

/** The entry's declarations, sorted and without comments or private members: only what can break a user. */
async function reportOf(entry: Entry): Promise<string> {
  const [chunk] = await bundleDeclarations([entry], false);
  const file = ts.createSourceFile('api.d.ts', chunk?.code ?? '', ts.ScriptTarget.Latest);
  const print = (statement: ts.Statement): string =>
    printer.printNode(ts.EmitHint.Unspecified, statement, file);
  const isLink = (statement: ts.Statement): boolean =>
    ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);

  const links = file.statements.filter(isLink).map(print).map(listNames);
  const declarations = file.statements.filter((statement) => !isLink(statement)).map(print);
  const text = [`// ${entry.specifier}`, ...links.sort(), ...declarations.sort()].join('\n\n');
  return `${text.replace(/^ +(private .*|#private;)\n/gm, '')}\n`;
}

function difference(name: string, current: string): string[] {
  const path = `${FOLDER}/${name}`;
  const committed = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (committed === current) return [];
  const onlyIn = (text: string, other: string): string[] =>
    text.split('\n').filter((line) => !other.split('\n').includes(line));
  return [
    `${path} is out of date. If the change is meant, run "npm run api:update" and commit the result.`,
    ...onlyIn(committed, current).map((line) => `- ${line}`),
    ...onlyIn(current, committed).map((line) => `+ ${line}`),
  ];
}

emitDeclarations();
const reports = new Map<string, string>();
for (const entry of allPackages.flatMap(({ entries }) => entries)) {
  const name = entry.specifier.replace('@riskrail/', '').replaceAll('/', '.');
  reports.set(`${name}.txt`, await reportOf(entry));
}

if (process.argv.includes('--update')) {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  for (const [name, report] of reports) writeFileSync(`${FOLDER}/${name}`, report);
}

const names = new Set([...reports.keys(), ...readdirSync(FOLDER)]);
const problems = [...names].flatMap((name) => difference(name, reports.get(name) ?? ''));
conclude(problems, `The API of ${reports.size} entry points matches its report.`);
