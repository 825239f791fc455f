import ts from 'typescript';
import { baseOptions } from '../../scripts/compiler.js';
import { lineAt, type Sample } from './page.js';

/** Type-checks each sample as a module of its own, which lies beside its page. */
export function typeProblems(samples: readonly Sample[]): string[] {
  const options = { ...baseOptions(), moduleDetection: ts.ModuleDetectionKind.Force };
  const modules = new Map(samples.map((sample) => [`${sample.file}.${sample.line}.ts`, sample]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => modules.get(path)?.code ?? ts.sys.readFile(path);
  const program = ts.createProgram([...modules.keys()], options, host);

  return [...modules].flatMap(([path, { file, line, code }]) => {
    const source = program.getSourceFile(path);
    if (!source) return [`${file}:${line}: The compiler did not read this sample.`];
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
      ({ start = 0, messageText }) =>
        `${file}:${line + lineAt(code, start)}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  });
}
