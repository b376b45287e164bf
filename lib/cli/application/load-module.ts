import { realpathSync, statSync } from 'node:fs';
import Module, { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { CommandFailure, failure, fileFailure, messageOf } from '../command-failure';
import { Compiler, findTypeScript, TYPESCRIPT_FILE } from './compiler';
import { isEsModule } from './module-format';

/** The parts of Node's CommonJS loader that every TypeScript runner hooks. */
interface Loader {
  _extensions: Record<string, (module: { _compile(code: string, file: string): void }, file: string) => void>;
  _resolveFilename: (
    request: string,
    parent: { filename?: string } | undefined,
    ...rest: unknown[]
  ) => string;
}

const loader = Module as unknown as Loader;

function hookRequire(compiler: Compiler): void {
  for (const extension of ['.ts', '.cts']) {
    loader._extensions[extension] = (module, file) => module._compile(compiler.compile(file), file);
  }
  const resolveFilename = loader._resolveFilename.bind(Module);
  loader._resolveFilename = (request, parent, ...rest) => {
    try {
      return resolveFilename(request, parent, ...rest);
    } catch (error) {
      const importer = parent?.filename ?? '';
      const source = TYPESCRIPT_FILE.test(importer) && compiler.resolve(request, importer);
      if (source) return source;
      throw error;
    }
  };
}

/** Leaves the work to a runner such as tsx or ts-node, if the process was started with one. */
function enableTypeScript(entry: string): boolean {
  if ('.ts' in loader._extensions) return true;
  const ts = findTypeScript(entry);
  if (!ts) return false;
  process.setSourceMapsEnabled(true);
  hookRequire(new Compiler(ts, entry, 'commonjs'));
  if (isEsModule(entry)) register(pathToFileURL(require.resolve('./esm-hooks')), { data: entry });
  return true;
}

function locate(file: string): string {
  const candidates = ['', '.ts', '.js', '.mts', '.mjs', '.cts', '.cjs'].map((extension) => file + extension);
  try {
    const found = candidates.find((name) => statSync(name, { throwIfNoEntry: false })?.isFile());
    const path = realpathSync(found ?? file);
    if (found !== undefined) return path;
  } catch (error) {
    throw fileFailure(`Cannot load ${file}`, error);
  }
  throw new CommandFailure(`Cannot load ${file}: it is a folder. Name the module in it.`);
}

/** The exports of a JavaScript or TypeScript module, CommonJS or ES. */
export async function loadModule(file: string): Promise<unknown> {
  const path = locate(file);
  let compiles = true;
  try {
    if (TYPESCRIPT_FILE.test(path)) compiles = enableTypeScript(path);
    return await (isEsModule(path) ? import(pathToFileURL(path).href) : module.require(path));
  } catch (error) {
    const [firstLine] = messageOf(error).split('\n');
    const advice = compiles
      ? ''
      : ' Install typescript 5 or 6 in the project, or name the compiled JavaScript.';
    throw Object.assign(failure(`Cannot load ${file}`, `${firstLine?.replace(/\.?$/, '.')}${advice}`), {
      cause: error,
    });
  }
}
