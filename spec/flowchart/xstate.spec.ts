import fc from 'fast-check';
import { createActor, createMachine } from 'xstate';
import { classWith, loggedStates } from './support';

interface Node {
  name: string;
  children: Node[];
}

interface Edge {
  from: Node;
  to: Node;
  passes: boolean;
}

type Shape = Shape[];

const shapeOf = (depth: number): fc.Arbitrary<Shape> =>
  fc.array(depth === 0 ? fc.constant([]) : fc.oneof(fc.constant([]), shapeOf(depth - 1)), {
    minLength: 1,
    maxLength: 3,
  });

const nodeOf = (shape: Shape, name: string): Node => ({
  name,
  children: shape.map((child, position) => nodeOf(child, `${name}${position}`)),
});

const below = ({ children }: Node): Node[] => children.flatMap((child) => [child, ...below(child)]);
const isPlain = ({ children }: Node) => children.length === 0;
const firstIn = (node: Node): Node => (isPlain(node) ? node : firstIn(node.children[0]));
const holds = (outer: Node, inner: Node) => outer === inner || below(outer).includes(inner);

const charts = shapeOf(3).chain((shape) => {
  const root = nodeOf(shape, 's');
  const node = fc.constantFrom(...below(root));
  const edge = fc.record({ from: node, to: node, passes: fc.constantFrom(true, true, false) });
  return fc.record({
    root: fc.constant(root),
    actions: fc.array(fc.array(edge, { minLength: 1, maxLength: 5 }), { minLength: 3, maxLength: 3 }),
    calls: fc.array(fc.nat(2), { minLength: 20, maxLength: 20 }),
  });
});

function ours(root: Node, actions: Edge[][], log: string[]) {
  const nodes = below(root);
  const namesOf = (some: Node[]) => some.map(({ name }) => name);
  const parents = nodes
    .filter((node) => !isPlain(node))
    .map(({ name, children }) => [name, namesOf(children)]);
  const transitions = actions.map((edges, action) => [
    `go${action}`,
    edges.map(({ from, to, passes }, position) => ({
      from: from.name,
      to: to.name,
      condition: () => passes,
      run: () => log.push(`run ${position}`),
    })),
  ]);
  const Request = classWith(
    { states: namesOf(nodes.filter(isPlain)), parents: Object.fromEntries(parents) },
    { flowstates: loggedStates(namesOf(nodes), log), actions: Object.fromEntries(transitions) },
  );
  return new Request();
}

/**
 * The same chart in XState. A move here starts in a plain state and is tried in the order of its list, so each transition
 * is put on the plain states that it may start in. A parent that holds the source is not left, so its first state is named.
 */
function theirs(root: Node, actions: Edge[][], log: string[]) {
  const transitionsFrom = (state: Node, edges: Edge[]) =>
    edges.flatMap(({ from, to, passes }, position) => {
      const target = `#${(holds(to, state) ? firstIn(to) : to).name}`;
      const run = () => log.push(`run ${position}`);
      return holds(from, state) ? { target, reenter: true, guard: () => passes, actions: run } : [];
    });
  const inside = ({ children }: Node): object => ({
    initial: children[0].name,
    states: Object.fromEntries(children.map((child) => [child.name, configOf(child)])),
  });
  const configOf = (node: Node): object => ({
    id: node.name,
    entry: () => log.push(`enter ${node.name}`),
    exit: () => log.push(`leave ${node.name}`),
    ...(isPlain(node)
      ? {
          on: Object.fromEntries(
            actions.map((edges, action) => [`go${action}`, transitionsFrom(node, edges)]),
          ),
        }
      : inside(node)),
  });
  return createActor(createMachine(inside(root))).start();
}

const pathOf = (value: any): string[] =>
  typeof value === 'string'
    ? [value]
    : Object.entries(value).flatMap(([name, rest]) => [name, ...pathOf(rest)]);

it('leaves and enters the states of random nested charts in the order in which XState does', async () => {
  const seen = { moves: 0, toItself: 0, longest: 0 };
  const property = fc.asyncProperty(charts, async ({ root, actions, calls }) => {
    const [log, expected]: string[][] = [[], []];
    const [request, actor] = [ours(root, actions, log), theirs(root, actions, expected)];
    for (const call of calls) {
      log.length = expected.length = 0;
      actor.send({ type: `go${call}` });
      const moved = (await request[`canGo${call}`]()) && (await request[`go${call}`]());
      const path = pathOf(actor.getSnapshot().value);
      const active = below(root).filter(({ name }) => request[`is${name.toUpperCase()}`]());
      expect([log, request.currentState, active.map(({ name }) => name)]).toEqual([
        expected,
        path.at(-1),
        path,
      ]);
      seen.moves += Number(moved);
      seen.toItself += Number(moved && request.previousState === request.currentState);
      seen.longest = Math.max(seen.longest, log.length);
    }
  });
  await fc.assert(property, {
    seed: Number(process.env.FLOWCHART_SEED ?? 1),
    numRuns: Number(process.env.FLOWCHART_RUNS ?? 150),
  });
  // The charts must not be too poor to tell the two apart.
  expect(seen.moves - seen.toItself).toBeGreaterThan(200);
  expect(seen.toItself).toBeGreaterThan(50);
  expect(seen.longest).toBeGreaterThanOrEqual(7);
});
