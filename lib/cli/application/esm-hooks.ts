/* Node loads this file on its hooks thread, to import TypeScript as ES modules. */
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Compiler, findTypeScript, TYPESCRIPT_FILE } from './compiler';
import { isEsModule } from './module-format';

let compiler: Compiler | undefined;

function sourceAt(url = ''): string | undefined {
  return url.startsWith('file:') && TYPESCRIPT_FILE.test(url) ? fileURLToPath(url) : undefined;
}

export const initialize: InitializeHook<string> = (entry) => {
  const ts = findTypeScript(entry);
  compiler = ts && new Compiler(ts, entry, 'module');
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  try {
    return await next(specifier, context);
  } catch (error) {
    const importer = sourceAt(context.parentURL);
    const source = importer && compiler?.resolve(specifier, importer);
    if (!source) throw error;
    return { url: pathToFileURL(source).href, shortCircuit: true };
  }
};

export const load: LoadHook = (url, context, next) => {
  const file = sourceAt(url);
  if (!file || !compiler) return next(url, context);
  // Without a source, Node hands a CommonJS file to `require`.
  if (!isEsModule(file)) return { format: 'commonjs', shortCircuit: true };
  return { format: 'module', source: compiler.compile(file), shortCircuit: true };
};
