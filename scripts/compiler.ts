import ts from 'typescript';
import { ROOT } from './workspace.js';

/** The options of tsconfig.base.json. */
export function baseOptions(): ts.CompilerOptions {
  const { config } = ts.readConfigFile('tsconfig.base.json', ts.sys.readFile);
  return ts.parseJsonConfigFileContent({ ...config, files: [] }, ts.sys, ROOT).options;
}
