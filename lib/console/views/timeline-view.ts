import type { State } from '../../flowchart/names';
import { entityStateOf } from '../../mixin/entity-state';
import type { Model } from '../../mixin/model';
import type { HistoryEntry } from '../../storage/history/read-history';
import { traceOf } from '../../workchart/item';
import type { Settable, Task } from '../../workchart/task';
import { jsonSchemaOf } from '../forms/json-schema-of';
import type { RequestContext } from '../request-context';
import type { ActorView, EntityView } from './describer';

interface TimelineEntryBase {
  readonly at: Date;
  readonly by: ActorView | null;
  readonly note: string | null;
}

export interface MoveView extends TimelineEntryBase {
  readonly kind: 'move';
  readonly chart: string | null;
  readonly action: string | null;
  readonly from: State | null;
  readonly to: State;
  readonly input: Readonly<Record<string, unknown>>;
}

export interface TaskEventView extends TimelineEntryBase {
  readonly kind: 'opened' | 'assigned' | 'released' | 'updated' | 'completed' | 'cancelled';
  readonly delegate: string;
  readonly owner: EntityView | null;
  /** What an update has set. */
  readonly changes?: Partial<Settable>;
  /** Of a seat that was completed: whether it approved. */
  readonly isYes?: boolean;
}

export type TimelineEntry = MoveView | TaskEventView;

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value === null;

/** Only the schema's own fields with plain values: code may have put a whole entity in an input. */
function shownInput(model: Model, { action, input }: HistoryEntry): MoveView['input'] {
  const schema = model.actions.get(action ?? '')?.input;
  if (!schema || isPlain(input)) return {};
  const { properties = {} } = jsonSchemaOf(schema);
  return Object.fromEntries(
    Object.entries(input as object).filter(
      ([name, value]) => Object.hasOwn(properties, name) && [value].flat().every(isPlain),
    ),
  );
}

/** A task holds only the key of whoever ended it, so their row is taken from the `actors` that are loaded. */
async function taskEvents(
  { describer }: RequestContext,
  task: Task,
  actors: readonly unknown[],
): Promise<TaskEventView[]> {
  const { delegate, status, openedAt, finishedAt, trace } = task;
  const bare = { delegate, by: null, note: null, owner: null };
  // The seats of an approval open together, which is one event.
  const isFirst = (task.details.ballot ?? task.position) === task.position;
  const events: TaskEventView[] = isFirst ? [{ ...bare, kind: 'opened', at: openedAt }] : [];
  for (const { assignedTo, assignedBy, note, at, changes } of traceOf(task)) {
    const [owner, by] = [
      assignedTo && (await describer.entity(assignedTo)),
      await describer.actor(assignedBy),
    ];
    const kind = changes ? 'updated' : owner ? 'assigned' : 'released';
    events.push({ kind, delegate, owner, by, note, at, ...(changes && { changes }) });
  }
  if (finishedAt && (status === 'completed' || status === 'cancelled')) {
    const key = describer.identify(task.completedBy);
    const loaded = [...actors, ...trace.map(({ assignedTo }) => assignedTo)];
    const completer = key && loaded.find((actor) => describer.identify(actor) === key);
    events.push({
      ...bare,
      kind: status,
      by: await describer.actor(completer ?? task.completedBy),
      owner: events.at(-1)?.owner ?? null,
      note: task.note,
      at: finishedAt,
      ...(task.details.vote && { isYes: task.details.vote.isYes }),
    });
  }
  return events;
}

/** Moves and assignments together, oldest first. */
export async function timelineView(
  context: RequestContext,
  record: object,
  history: readonly HistoryEntry[],
  tasks: readonly Task[],
): Promise<TimelineEntry[]> {
  const entityState = entityStateOf(record);
  const entries: TimelineEntry[] = [];
  for (const entry of history) {
    const { chart, action, from, to, note, at } = entry;
    const [by, input] = [await context.describer.actor(entry.by), shownInput(entityState.model, entry)];
    entries.push({ kind: 'move', chart, action, from, to, note, at, by, input });
  }
  // Completing a task with an action puts one note on both.
  const noted = new Set(history.map(({ at, note }) => `${at.getTime()} ${note}`));
  const actors = history.map(({ by }) => by);
  for (const task of tasks) {
    const isRepeat = noted.has(`${task.finishedAt?.getTime()} ${task.note}`);
    entries.push(...(await taskEvents(context, isRepeat ? { ...task, note: null } : task, actors)));
  }
  // The sort is stable, so a move stays ahead of the work that it opened or ended.
  return entries.sort((left, right) => left.at.getTime() - right.at.getTime());
}
