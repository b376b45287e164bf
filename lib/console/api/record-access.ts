import type { AnyClass } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import type { WorkItem } from '../../workchart/item';
import type { ConsoleSubject } from '../options';
import { findRecord } from '../queries/find-record';
import type { RawInput, Guard } from '../routing/route';
import type { RequestContext } from '../request-context';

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

export function aboutAction(context: RequestContext, { record, inbox }: FoundRecord, action: string): ConsoleSubject {
  const isOwn = inbox.some(({ owner, actions }) => context.isUser(owner) && actions.includes(action));
  return { ...aboutRecord(record, isOwn), action };
}

async function find(context: RequestContext, { params }: RawInput): Promise<FoundRecord> {
  const { app, flow, person } = context;
  const record = await findRecord(app.store, app.bindingNamed(params.class ?? ''), params.id ?? '');
  // Under single-table inheritance the row may be of a subclass, with a chart of its own.
  const binding = app.store.catalog.require(record);
  const inbox =
    person && binding.model.workchart ? (await flow.work.list({ for: person, entity: record })).items : [];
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

export const actionGuard: Guard<FoundRecord & { readonly action: string }> = {
  permission: 'record.act',
  async find(context, given) {
    const found = await find(context, given);
    const { name } = found.binding.model.action(given.params.action ?? '');
    return { ...found, ...aboutAction(context, found, name), record: found.record, action: name };
  },
};
