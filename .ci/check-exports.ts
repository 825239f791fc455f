/** Holds that users can name every type of ours that a public signature mentions, however indirectly. */
import ts from 'typescript';
import { baseOptions } from '../scripts/compiler.js';
import { conclude, rootPackage } from '../scripts/workspace.js';

const entryFiles = rootPackage.entries.map(({ name }) => `${rootPackage.sourceFolder}/${name}.ts`);
const program = ts.createProgram(entryFiles, baseOptions());
const checker = program.getTypeChecker();

const NAMED_TYPE =
  ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Class | ts.SymbolFlags.Enum;

function resolved(symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function exportsOf(entryFile: string): ts.Symbol[] {
  const source = program.getSourceFile(entryFile);
  const module = source && checker.getSymbolAtLocation(source);
  return module ? checker.getExportsOfModule(module).map(resolved) : [];
}

function isHidden(node: ts.Node): boolean {
  if (ts.isBlock(node)) return true;
  if (!ts.isClassElement(node)) return false;
  const isPrivate = ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private;
  return Boolean(isPrivate) || (node.name !== undefined && ts.isPrivateIdentifier(node.name));
}

/** The named types in a declaration's signature. Where one is inferred, they are taken from the compiler's. */
function mentionedIn(declaration: ts.Node): ts.Symbol[] {
  const found: ts.Symbol[] = [];
  function visit(node: ts.Node): void {
    if (isHidden(node)) return;
    const reference = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    const symbol = reference && checker.getSymbolAtLocation(reference);
    if (symbol) found.push(resolved(symbol));
    if (!ts.isVariableDeclaration(node) && !ts.isPropertyDeclaration(node) && !ts.isParameter(node)) {
      ts.forEachChild(node, visit);
    } else if (node.type) {
      visit(node.type);
    } else {
      const type = checker.getTypeAtLocation(node);
      const inferred = type.aliasSymbol ?? type.getSymbol();
      if (inferred) found.push(inferred);
    }
  }
  visit(declaration);
  return found.filter(({ flags }) => flags & NAMED_TYPE);
}

const isOurs = (node: ts.Node): boolean => !node.getSourceFile().fileName.includes('/node_modules/');

const exported = new Set(entryFiles.flatMap(exportsOf));
const reached = new Set(exported);
const problems: string[] = [];
for (const symbol of reached) {
  for (const type of (symbol.declarations ?? []).filter(isOurs).flatMap(mentionedIn)) {
    const [declaration] = type.declarations ?? [];
    if (reached.has(type) || !declaration || !isOurs(declaration)) continue;
    reached.add(type);
    const file = declaration.getSourceFile().fileName.replace(/.*packages\//, '');
    problems.push(`${symbol.name} mentions ${type.name} (${file}), which riskrail does not export.`);
  }
}
conclude(problems, `riskrail exports all ${exported.size} names that its signatures mention.`);
