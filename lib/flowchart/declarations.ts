import type { AnyClass, State } from './names';
import type { Schema } from './schema';

/** Options as they arrive at run time, where JavaScript callers may pass anything. */
export type RawOptions = Readonly<Record<string, unknown>>;

/** What one `withFlow` call listed. */
export interface Layer {
  readonly chart: string;
  readonly states: readonly State[];
  readonly parents: Readonly<Record<string, readonly State[]>>;
  readonly actions: readonly string[];
  readonly inputs: Readonly<Record<string, Schema>>;
  readonly delegates: readonly string[];
  readonly owners: Readonly<Record<string, () => AnyClass>>;
  /** The members that it generated. */
  readonly members: readonly string[];
}

/** What was said of one class, leaving out what it inherits. */
export interface Declaration {
  layer?: Layer;
  readonly flowcharts: RawOptions[];
  readonly workcharts: RawOptions[];
}

const declarations = new WeakMap<object, Declaration>();

export function declarationOf(type: object): Declaration {
  let declaration = declarations.get(type);
  if (!declaration) declarations.set(type, (declaration = { flowcharts: [], workcharts: [] }));
  return declaration;
}

/** The declarations of a class and its ancestors, the oldest ancestor first. */
export function lineageOf(type: object | null): Declaration[] {
  if (type === null) return [];
  const inherited = lineageOf(Object.getPrototypeOf(type) as object | null);
  const own = declarations.get(type);
  return own ? [...inherited, own] : inherited;
}

export function layersOf(type: object): Layer[] {
  return lineageOf(type).flatMap(({ layer }) => layer ?? []);
}

export function generatedMembersOf(type: object): Set<string> {
  return new Set(layersOf(type).flatMap(({ members }) => members));
}

/** The first member that a class declares over one that `withFlow` generated below it. */
export function shadowedMember(type: AnyClass | null): string | undefined {
  if (type === null) return undefined;
  const generated = generatedMembersOf(type);
  if (generated.size === 0) return undefined;
  const own = declarations.get(type)?.layer ? [] : Object.getOwnPropertyNames(type.prototype);
  return own.find((name) => generated.has(name)) ?? shadowedMember(Object.getPrototypeOf(type) as AnyClass);
}
