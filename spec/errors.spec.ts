import { readFileSync } from 'node:fs';
import { compileFunction } from 'node:vm';
import { minify } from 'terser';
import { ModuleKind, ScriptTarget, transpile } from 'typescript';
import * as errors from '../lib/errors';

async function minified(): Promise<Record<string, new (...args: unknown[]) => Error>> {
  const source = readFileSync(require.resolve('../lib/errors'), 'utf8');
  const built = transpile(source, { module: ModuleKind.CommonJS, target: ScriptTarget.ES2022 });
  const { code = '' } = await minify(built, { toplevel: true });
  expect(code).not.toContain('class StaleState');
  const exported = {};
  compileFunction(code, ['exports']).call(undefined, exported);
  return exported;
}

it('keeps the name of every error and of its class under a minifier', async () => {
  const classes = await minified();
  const names = Object.keys(errors);
  // Every constructor can make its message of empty lists.
  const found = names.map((name) => [classes[name]?.name, new classes[name]!([], [], [], []).name]);
  expect(found).toEqual(names.map((name) => [name, name]));
});

it("names an error of the application's own subclass after that subclass", () => {
  class NoSuchOrder extends errors.NotFound {}
  expect(String(new NoSuchOrder('It is gone.'))).toBe('NoSuchOrder: It is gone.');
});
