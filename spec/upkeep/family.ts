import { ChildEntity, Column, Entity, TableInheritance } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { Columns, review } from './cases';
import { charted, Person } from './releases';

/** What a subclass adds: a state with a timer and a task. */
interface Addition {
  readonly state: string;
  readonly task: string;
}

function child(Root: any, kind: string, { state, task }: Addition): any {
  const names = {
    states: [state],
    actions: ['refer', 'drop'],
    delegates: [task],
    owners: { person: () => Person },
  };
  class Child extends (withFlow as any)(Root, names) {}
  Object.defineProperty(Child, 'name', { value: kind });
  (Flowchart as any)({
    flowstates: { [state]: { after: { wait: '1 day', action: 'drop' } } },
    actions: { refer: { from: 'draft', to: state }, drop: { from: state, to: 'closed' } },
  })(Child);
  (Workchart as any)({ delegates: { [task]: { during: state, group: 'desk' } } })(Child);
  ChildEntity(kind)(Child);
  return Child;
}

/** A root and two subclasses in one table. Only the first subclass has a mirror. */
export function family(names: Parameters<typeof review>[0], appeal: Addition, complaint: Addition) {
  const Root = charted(Columns, review(names));
  Entity('cases')(Root);
  TableInheritance({ column: { type: 'varchar', name: 'kind', length: 30 } })(Root);
  const Appeal = child(Root, 'Appeal', appeal);
  Column('varchar', { length: 200, nullable: true })(Appeal.prototype, 'assignedTo');
  return [Root, Appeal, child(Root, 'Complaint', complaint)];
}

export const REFERRED = { state: 'referred', task: 'advise' };
