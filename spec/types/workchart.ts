import { BaseEntity } from 'typeorm';
import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';
import { exactly } from './same-type';

export class User extends BaseEntity {
  id!: number;
  name!: string;
}

export class Robot {
  serial!: string;
}

@Flowchart({ actions: { close: { from: 'open', to: 'closed', condition: (_claim, { by }) => by?.name } } })
@Workchart({
  workowners: { user: { goalTime: '2 days', deadline: (claim) => (claim.urgent ? '4h' : { days: 3 }) } },
  delegates: { review: { during: 'open', owner: 'user' } },
})
export class Claim extends withFlow(BaseEntity, {
  states: ['open', 'closed'],
  actions: ['close'],
  delegates: ['review', 'feedPairingWork'],
  owners: { user: () => User },
}) {
  urgent = false;

  reviewer() {
    return this.currentWorkOwners.review?.assignedTo.name;
  }
}

export async function generatedMethods(claim: Claim, ann: User, robot: Robot) {
  await claim.review(ann, ann);
  await claim.feedPairingWorkAndSave(ann, null, { note: 'yours' });
  await claim['review!'](ann, ann);
  await claim.processDelegateAction('review', ann, ann);
  exactly<User | undefined>()(claim.currentWorkOwners.review?.assignedTo);
  exactly<Date | undefined>()(claim.workprocessor.delegateActions.review.workOwnersTrace.at(0)?.at);
  exactly<Claim>()(await claim.loadWork());

  // @ts-expect-error An owner of the wrong model.
  await claim.review(robot, ann);
  // @ts-expect-error Assigned by an owner of the wrong model.
  await claim.reviewAndSave(ann, robot);
  // @ts-expect-error An actor of the wrong model.
  await claim.close({ by: robot });
  // @ts-expect-error A misspelt delegate.
  await claim.processDelegateAction('reveiw', ann, ann);
  // @ts-expect-error A misspelt delegate.
  void Claim.workprocessor.delegateActions.reveiw;
}

// @ts-expect-error A misspelt model.
Workchart<Claim>({ workowners: { usr: {} } });
// @ts-expect-error A misspelt delegate.
Workchart<Claim>({ delegates: { reveiw: {} } });
// @ts-expect-error A misspelt state.
Workchart<Claim>({ delegates: { review: { during: 'opne' } } });

@Workchart({})
export class Employee extends withFlow({
  delegates: ['mentoring'],
  owners: { employee: (): new () => Employee => Employee, robot: () => Robot },
}) {
  name = '';
}

export async function ownWork(employee: Employee, robot: Robot) {
  await employee.mentoring(employee, robot);
  exactly<Employee | Robot | undefined>()(employee.currentWorkOwners.mentoring?.assignedTo);
  // @ts-expect-error A class with only work has no state.
  void employee.currentState;
}
