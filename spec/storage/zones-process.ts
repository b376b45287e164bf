import 'reflect-metadata';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { connectFlowchart, Flowchart, flowchartEntities, withFlow, Workchart } from 'typeorm-flowchart';

@Entity()
class Guard {
  @PrimaryColumn() id!: number;
}

@Entity()
@Flowchart({
  flowstates: { on: { after: { wait: '1h', action: 'end' } } },
  actions: { end: { from: 'on', to: 'off' } },
})
@Workchart({ delegates: { watch: { deadline: '30m' } } })
class Shift extends withFlow({
  states: ['on', 'off'],
  actions: ['end'],
  delegates: ['watch'],
  owners: { guard: () => Guard },
}) {
  @PrimaryColumn() id!: number;
  @Column({ default: 'on' }) processStatus!: string;
}

/** Runs in a process of its own, as a zone is the process's. It begins a shift if there is none, and prints its times. */
async function main({ options, now }): Promise<void> {
  const dataSource = new DataSource({
    ...options,
    entities: [Guard, Shift, ...flowchartEntities],
    synchronize: true,
  });
  const flow = await connectFlowchart(dataSource, { clock: () => new Date(now) });
  const { manager } = dataSource;
  if (!(await manager.exists(Shift))) {
    const guard = await manager.save(Guard, Object.assign(new Guard(), { id: 1 }));
    await Object.assign(new Shift(), { id: 1 }).watchAndSave(guard, guard);
  }
  const fired = await flow.jobs.runDue();
  const shift = await manager.findOneByOrFail(Shift, { id: 1 });
  const { sla, workOwnersTrace } = shift.workprocessor.delegateActions.watch;
  const moves = (await flow.history(shift)).map(({ at }) => at);
  const offset = new Date(now).getTimezoneOffset();
  console.log(JSON.stringify({ offset, fired, moves, assigned: workOwnersTrace[0]?.at, sla }));
  await dataSource.destroy();
}

void main(JSON.parse(process.env.SPEC_JOB ?? '{}'));
