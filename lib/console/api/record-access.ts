import type { AnyClass } from '../../flowchart/names';
import { currentState } from '../../mixin/members';
import type { Binding } from '../../storage/binding';
import type { WorkItem } from '../../workchart/item';
import type { ConsoleSubject } from '../options';
import { findRecord } from '../queries/find-record';
import { stateLabel } from '../views/labels';
import type { RawInput, Guard } from '../routing/route';
import type { RequestContext } from '../request-context';
import { delegateOfItem } from '../views/work-view';

export interface FoundClass extends ConsoleSubject {
  readonly binding: Binding;
}

export interface FoundRecord extends FoundClass {
  readonly record: object;
  /** The record's items that the user holds or may claim. */
  readonly inbox: readonly WorkItem[];
}

export const aboutRecord = (record: object, byDefault: boolean): ConsoleSubject => ({
  byDefault,
  record,
  type: record.constructor as AnyClass,
});

export function aboutAction(
  context: RequestContext,
  { record, inbox }: FoundRecord,
  action: string,
): ConsoleSubject {
  // A seat gives a vote. Firing its "reject" would overrule the other voters.
  const isOwn = inbox.some(
    (item) => context.isUser(item.owner) && item.actions.includes(action) && !delegateOfItem(item)?.approval,
  );
  return { ...aboutRecord(record, isOwn), action };
}

async function inboxOn({ flow, store, person }: RequestContext, record: object): Promise<WorkItem[]> {
  const hasWork = person && store.catalog.require(record).model.workchart;
  return hasWork ? (await flow.work.list({ for: person, entity: record })).items : [];
}

export async function mayReadRecord(context: RequestContext, record: object): Promise<boolean> {
  return await context.can('record.read', aboutRecord(record, (await inboxOn(context, record)).length > 0));
}

async function find(context: RequestContext, { params }: RawInput): Promise<FoundRecord> {
  const { app } = context;
  const record = await findRecord(context, app.bindingNamed(params.class ?? ''), params.id ?? '');
  // Under single-table inheritance the row may be of a subclass, with a chart of its own.
  const binding = app.store.catalog.require(record);
  const inbox = await inboxOn(context, record);
  return { ...aboutRecord(record, inbox.length > 0), record, binding, inbox };
}

export const classGuard: Guard<FoundClass> = {
  permission: 'record.list',
  find({ app }, { params }) {
    const binding = app.bindingNamed(params.class ?? '');
    return { byDefault: false, type: binding.model.type, binding };
  },
};

export const recordGuard: Guard<FoundRecord> = { permission: 'record.read', find };

/** Only those who may read the record are told its state. Whoever had its task is told that this is over. */
async function whatChanged(context: RequestContext, given: RawInput): Promise<string | undefined> {
  const { t } = context;
  const { record, binding, inbox } = await find(context, given);
  const { chart } = binding.model.action(given.params.action ?? '');
  const [state, seen] = [currentState(record, chart), given.form.get('from')];
  if (
    seen &&
    seen !== String(state) &&
    (await context.can('record.read', aboutRecord(record, inbox.length > 0)))
  ) {
    return t('Someone else changed this record first. It has moved on to "{state}".', {
      state: t(stateLabel(chart, state)),
    });
  }
  if (inbox.some(({ owner }) => context.isUser(owner))) return undefined;
  const held = (await context.rows.tasksOf(record))
    .all()
    .findLast(({ trace }) => trace.some(({ assignedTo }) => context.isUser(assignedTo)));
  if (
    !held ||
    (await context.can('record.act', { ...aboutRecord(record, false), action: given.params.action }))
  )
    return undefined;
  return t(
    held.finishedAt
      ? 'This record has moved on, and your task on it is finished already.'
      : 'This task is no longer yours.',
  );
}

export const aboutTask = (record: object, delegate: string): ConsoleSubject => ({
  ...aboutRecord(record, false),
  delegate,
});

export const openGuard: Guard<FoundRecord & { readonly delegate: string }> = {
  permission: 'work.open',
  async find(context, given) {
    const found = await find(context, given);
    return {
      ...found,
      byDefault: false,
      delegate: found.binding.model.delegate(given.params.delegate ?? '').name,
    };
  },
};

export const actionGuard: Guard<FoundRecord & { readonly action: string }> = {
  permission: 'record.act',
  whatChanged,
  async find(context, given) {
    const found = await find(context, given);
    const { name } = found.binding.model.action(given.params.action ?? '');
    return { ...found, ...aboutAction(context, found, name), record: found.record, action: name };
  },
};
