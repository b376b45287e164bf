import { stateOfValue } from '../../flowchart/chart';
import type { EntityState } from '../../mixin/entity-state';
import type { Change } from '../change';
import type { LockedRow } from '../rows/row-sql';
import type { Store } from '../store';
import { compare } from './compare';
import type { EntityWrite } from './entity-write';
import { isMove, planSteps, type Step } from './plan-steps';
import { statesAfter, statesIn } from './prepare-write';
import { recordWork } from './record-change';
import { settleCopy } from './settle-copy';

/** Takes the first `count` unsaved events off the instance. */
function dropSaved(entityState: EntityState, count: number): void {
  const rest = entityState.unsavedEvents().slice(count);
  entityState.unsaved = rest.reduce<EntityState['unsaved']>(
    (earlier, event) => ({ event, earlier }),
    undefined,
  );
}

function countOf(unsaved: EntityState['unsaved']): number {
  let count = 0;
  for (let link = unsaved; link; link = link.earlier) count++;
  return count;
}

/** What the write stored. A move made while it ran counts only if the row shows it. */
function storedSteps(write: EntityWrite, held: readonly unknown[], readBack: LockedRow): Step[] {
  const { binding, entityState, previousRow, forced } = write;
  const { charts } = binding.model;
  const ends = charts.map((chart) => {
    const { slot } = binding.stateField(chart);
    return slot in readBack ? readBack[slot] : held[chart.index];
  });
  const isWhole = charts.every(
    (chart) => stateOfValue(chart, ends[chart.index]) === stateOfValue(chart, held[chart.index]),
  );
  const events = entityState.unsavedEvents().slice(0, isWhole ? undefined : countOf(write.unsavedBefore));
  dropSaved(entityState, events.length);
  return planSteps(charts, previousRow ? statesIn(binding, previousRow) : null, events, ends, forced);
}

/** Follows a row that was just written with its work. Resolves what happened to it, if anything did. */
export async function finishWrite(store: Store, write: EntityWrite, at: Date): Promise<Change | undefined> {
  const { transaction, binding, entity, entityState, previousRow } = write;
  const wasKnown = write.snapshot !== undefined;
  const held = statesAfter(write, previousRow ?? null);
  // A listener may have moved it, or set the column, after the first comparison.
  if (previousRow) compare(write, previousRow, write.versionBefore);
  const steps = storedSteps(write, held, await settleCopy(store, write));
  if (previousRow && !wasKnown) entityState.tasks = entityState.storedTasks = undefined;
  if (previousRow && steps.length === 0) return undefined;

  const subject = { transaction, binding, entity, id: binding.shape.key.stored(entity), at };
  const deletedAt = previousRow
    ? previousRow[binding.deletedAt?.slot ?? -1]
    : binding.deletedAt?.read(entity);
  const deleted = deletedAt !== undefined && deletedAt !== null;
  await recordWork(store, subject, steps, previousRow, {
    deleted,
    workless: write.worklessAt === transaction.position,
  });
  const kind = previousRow ? 'update' : 'insert';
  // Spelt out, as adding keys to a spread object takes V8 longer than the rest of this function.
  return { transaction, binding, entity, id: subject.id, at, kind, moves: steps.filter(isMove), deleted };
}
