import { InvalidArgument, InvalidDefinition } from '../../errors';
import type { Flowstate } from '../../flowchart/chart';
import { describeValue } from '../../flowchart/definition-reader';
import { isPlain } from '../../flowchart/is-object';
import { staysBegunBy } from '../../jobs/charts/stays-after';
import type { Binding } from '../../storage/binding';
import { type Change, type StoredMove, tenantOf } from '../../storage/changes/change';
import type { Extension } from '../../storage/changes/extension';
import { pastTransition } from '../../storage/history/past-transition';
import type { Transaction } from '../../storage/transactions/transaction';
import { isOperation } from '../is-operation';
import type { Engine } from './engine';
import { launch, launchIn } from './calls/launch';
import { checkKey } from './calls/paging';

interface Launch {
  readonly operation: unknown;
  readonly input: (entity: object, transition: object) => unknown;
  readonly key: ((entity: object, transition: object) => unknown) | undefined;
}

const entityAlone: Launch['input'] = (entity) => ({ entity });

function readLaunch(engine: Engine, given: unknown, place: string): Launch {
  const {
    operation,
    input = entityAlone,
    key,
    ...rest
  } = isPlain(given) ? given : { operation: given, input: undefined, key: undefined };
  if (
    !(isOperation(operation) || typeof operation === 'string') ||
    typeof input !== 'function' ||
    (key !== undefined && typeof key !== 'function') ||
    Object.keys(rest).length > 0
  ) {
    throw new InvalidDefinition(
      `${place} must be an operation, or { operation, input: (entity) => ({ … }), key: (entity) => '…' }, and is ${describeValue(given)}.`,
    );
  }
  if (isOperation(operation)) engine.registry.add(operation);
  return { operation, input: input as Launch['input'], key: key as Launch['key'] };
}

function refuseChain(): never {
  throw new InvalidArgument(
    'The input of "launch" is made after the move, so it cannot chain an action. Use a hook.',
  );
}

async function start(
  engine: Engine,
  transaction: Transaction,
  change: Change,
  move: StoredMove,
  wanted: Launch,
): Promise<void> {
  const [{ entity }, tenant] = [change, tenantOf(engine.store, change)];
  const transition = pastTransition(engine.store, move, transaction.manager, refuseChain);
  const input = await wanted.input(entity, transition);
  if (!wanted.key) return await launchIn(engine, transaction, wanted.operation, input, tenant);
  // In a savepoint, so that a rival with the same key does not spoil the transition.
  const key = checkKey(await wanted.key(entity, transition));
  await launch(engine, wanted.operation, input, { key, manager: transaction.manager }, tenant);
}

/** Starts the runs of `flowstates.S.launch`, in the transaction that inserts the row or fires the action. */
export function launchOnEntry(engine: Engine): Extension {
  const launches = new Map<Flowstate, Launch[]>();
  const followed = new Set<Binding>();
  for (const binding of engine.store.catalog.bindings) {
    for (const state of binding.model.charts.flatMap(({ states, parents }) => [...states, ...parents])) {
      if (state.launch.length === 0) continue;
      const place = `${binding.model.name}: flowstates.${state.name}.launch`;
      launches.set(
        state,
        state.launch.map((given) => readLaunch(engine, given, place)),
      );
      followed.add(binding);
    }
  }
  return {
    follows: (binding) => followed.has(binding),
    followsMove: ({ to }) => to.lineage.some((place) => launches.has(place)),
    async afterWrite(transaction, change) {
      if (change.deleted || change.kind === 'recover') return;
      // A state that was set by hand or forced runs no hook, and so launches nothing.
      for (const move of change.moves.filter(({ action, from }) => action !== null || from === null)) {
        for (const wanted of staysBegunBy(change, move).flatMap((place) => launches.get(place) ?? []))
          await start(engine, transaction, change, move, wanted);
      }
    },
  };
}
