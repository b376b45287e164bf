import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import type * as TypeScript from 'typescript';

export const TYPESCRIPT_FILE = /(?<!\.d)\.[cm]?ts$/;

/** The project's own TypeScript, unless it has none or one without the JavaScript API. */
export function findTypeScript(entry: string): typeof TypeScript | undefined {
  for (const from of [entry, __filename]) {
    try {
      const found = createRequire(from)('typescript') as Partial<typeof TypeScript>;
      if (found.createProgram) return found as typeof TypeScript;
    } catch {
      // The next place may have it.
    }
  }
  return undefined;
}

/**
 * Compiles an application's files as they are loaded, and reports no type errors. It looks at the whole program,
 * because the type of a column may be an enum in another file, and TypeORM reads that type from the output.
 */
export class Compiler {
  private readonly options: TypeScript.CompilerOptions;
  private readonly projectFiles: readonly string[];
  private program: TypeScript.Program | undefined;

  constructor(
    private readonly ts: typeof TypeScript,
    entry: string,
    format: 'commonjs' | 'module',
  ) {
    const { options, fileNames = [] } = this.readProject(entry) ?? {};
    this.projectFiles = fileNames;
    this.options = {
      target: ts.ScriptTarget.ES2021,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      esModuleInterop: true,
      ...options,
      module: format === 'module' ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      ...Object.fromEntries(
        ['noEmit', 'noEmitOnError', 'declaration', 'emitDeclarationOnly', 'composite', 'sourceMap'].map(
          (name) => [name, false],
        ),
      ),
      noCheck: true,
      // A global class that the compiler does not know is looked up at run time, so these only cost time.
      lib: ['lib.es2022.d.ts'],
      types: [],
      inlineSourceMap: true,
      outDir: undefined,
      outFile: undefined,
    };
  }

  compile(file: string): string {
    if (!this.program?.getSourceFile(file)) {
      // A file that the first does not import is one of many that a glob names, so the rest come with it.
      const roots = this.program ? [...this.program.getRootFileNames(), ...this.projectFiles, file] : [file];
      this.program = this.ts.createProgram([...new Set(roots)], this.options, this.createHost());
      // The compiler holds far more memory than a worker needs.
      setTimeout(() => (this.program = undefined), 5000).unref();
    }
    const source = this.program.getSourceFile(file);
    const [fault] = this.program.getSyntacticDiagnostics(source);
    if (fault) throw new SyntaxError(this.inWords(fault));
    let output: string | undefined;
    this.program.emit(source, (_name, text) => (output = text));
    // A program emits nothing for the files of a package.
    return (
      output ??
      this.ts.transpileModule(source?.text ?? '', { fileName: file, compilerOptions: this.options })
        .outputText
    );
  }

  /** The source that TypeScript means by an import: with `paths`, without an extension, or with `.js` for `.ts`. */
  resolve(specifier: string, importer: string): string | undefined {
    const found = this.ts.resolveModuleName(specifier, importer, this.options, this.ts.sys).resolvedModule;
    return found && TYPESCRIPT_FILE.test(found.resolvedFileName)
      ? resolve(found.resolvedFileName)
      : undefined;
  }

  private createHost(): TypeScript.CompilerHost {
    const host = this.ts.createCompilerHost(this.options);
    // Comments are most of the text of declaration files, and nothing that is emitted depends on them.
    return Object.assign(host, { jsDocParsingMode: this.ts.JSDocParsingMode?.ParseNone });
  }

  private readProject(entry: string): TypeScript.ParsedCommandLine | undefined {
    const { ts } = this;
    const file = ts.findConfigFile(dirname(entry), (name) => ts.sys.fileExists(name));
    if (file === undefined) return undefined;
    const refuse = (fault: TypeScript.Diagnostic): never => {
      throw new SyntaxError(this.inWords(fault));
    };
    return ts.getParsedCommandLineOfConfigFile(file, undefined, {
      ...ts.sys,
      onUnRecoverableConfigFileDiagnostic: refuse,
    });
  }

  private inWords({ file, start = 0, messageText }: TypeScript.Diagnostic): string {
    const place = file ? `${file.fileName}:${file.getLineAndCharacterOfPosition(start).line + 1}: ` : '';
    return place + this.ts.flattenDiagnosticMessageText(messageText, ' ');
  }
}
