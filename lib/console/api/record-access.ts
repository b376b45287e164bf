import type { AnyClass } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import type { WorkItem } from '../../workchart/item';
import type { ConsoleSubject } from '../options';
import { findRecord } from '../queries/find-record';
import type { Given, Guard } from '../routing/route';
import type { Visit } from '../visit';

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

export function aboutAction(visit: Visit, { record, inbox }: FoundRecord, action: string): ConsoleSubject {
  const isOwn = inbox.some(({ owner, actions }) => visit.isUser(owner) && actions.includes(action));
  return { ...aboutRecord(record, isOwn), action };
}

async function find(visit: Visit, { params }: Given): Promise<FoundRecord> {
  const { site, flow, person } = visit;
  const record = await findRecord(site.store, site.bindingNamed(params.class ?? ''), params.id ?? '');
  // Under single-table inheritance the row may be of a subclass, with a chart of its own.
  const binding = site.store.catalog.require(record);
  const inbox =
    person && binding.model.workchart ? (await flow.work.list({ for: person, entity: record })).items : [];
  return { ...aboutRecord(record, inbox.length > 0), record, binding, inbox };
}

export const classGuard: Guard<FoundClass> = {
  permission: 'record.list',
  find({ site }, { params }) {
    const binding = site.bindingNamed(params.class ?? '');
    return { byDefault: false, type: binding.model.type, binding };
  },
};

export const recordGuard: Guard<FoundRecord> = { permission: 'record.read', find };

export const actionGuard: Guard<FoundRecord & { readonly action: string }> = {
  permission: 'record.act',
  async find(visit, given) {
    const found = await find(visit, given);
    const { name } = found.binding.model.action(given.params.action ?? '');
    return { ...found, ...aboutAction(visit, found, name), record: found.record, action: name };
  },
};
