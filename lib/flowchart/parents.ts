import { type Layer, layersOf } from './declarations';
import { type DefinitionReader, describeValue } from './definition-reader';
import type { State } from './names';

/** By parent, the states and parents that are listed in it. */
export type Parents = ReadonlyMap<State, readonly State[]>;

/** A subclass adds to the parents that it inherits. */
export function mergeParents(layers: readonly Pick<Layer, 'parents'>[]): Parents {
  const parents = new Map<State, readonly State[]>();
  for (const [name, members] of layers.flatMap((layer) => Object.entries(layer.parents)))
    parents.set(name, [...new Set([...(parents.get(name) ?? []), ...members])]);
  return parents;
}

export function parentsOf(type: object, chart: string): Parents {
  return mergeParents(layersOf(type).filter((layer) => layer.chart === chart));
}

export function parentOf(parents: Parents, name: State): State | undefined {
  return [...parents].find(([, members]) => members.includes(name))?.[0];
}

/** The plain states that a name stands for. */
export function statesIn(parents: Parents, name: State): State[] {
  return parents.get(name)?.flatMap((member) => statesIn(parents, member)) ?? [name];
}

/** Refuses parents that do not form a tree over the states. */
export function checkParents(reader: DefinitionReader, parents: Parents, states: readonly State[]): void {
  const names = [...states, ...parents.keys()];
  for (const [name, members] of parents) {
    const path = `parents.${name}`;
    if (states.some((state) => String(state) === name))
      reader.fail(path, 'has the name of a state. Rename it, or take it off "states".');
    if (members.length === 0) reader.fail(path, 'holds no state. List at least one.');
    for (const member of members) {
      const first = parentOf(parents, reader.oneOf(path, member, names, 'state or parent'));
      if (first !== name)
        reader.fail(
          path,
          `holds ${describeValue(member)}, and so does "${first}". A state has one parent, so keep one.`,
        );
    }
  }
  for (const name of parents.keys()) {
    let outer = parentOf(parents, name);
    for (
      let depth = 0;
      outer !== undefined && depth < parents.size;
      depth++, outer = parentOf(parents, outer)
    )
      if (outer === name)
        reader.fail(`parents.${name}`, 'holds itself, directly or through others. Break the circle.');
  }
}
