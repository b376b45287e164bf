import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, type Transition, withFlow, Workchart } from 'typeorm-flowchart';
import type { SpecDatabase } from '../../support/database';

@Entity()
export class Clerk extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
}

export const UNSENDABLE = 'unsendable';
const refuse = () => {
  throw new Error('The driver cannot send this.');
};
const transformer = {
  from: (value) => value,
  to: (value) => (value === UNSENDABLE ? { toPostgres: refuse, toSqlString: refuse } : value),
};

export const CLERK = Object.assign(new Clerk(), { id: 1 });
export const during: {
  condition?: (transition: Transition) => Promise<unknown>;
  hook?: () => Promise<unknown>;
} = {};

@Entity()
@Flowchart({
  flowstates: { sent: { preprocess: 'prepare' } },
  actions: { send: { from: 'new', to: 'sent', condition: 'isReady' }, hold: { from: 'new', to: 'held' } },
})
@Workchart({})
export class Parcel extends withFlow(BaseEntity, {
  states: ['new', 'held', 'sent'],
  actions: ['send', 'hold'],
  delegates: ['pack', 'weigh'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
  @Column({ type: 'varchar', nullable: true, unique: true, transformer }) code!: string | null;

  async isReady(transition: Transition) {
    await during.condition?.(transition);
    return true;
  }

  async prepare() {
    await during.hook?.();
    await this.pack(CLERK, CLERK, { note: this.code ?? undefined });
  }
}

export const copyOf = ({ id }: Parcel) => Parcel.findOneByOrFail({ id });
export const newParcel = async (code: string | null = null) =>
  await copyOf(await Object.assign(new Parcel(), { code }).save());

export async function stored(db: SpecDatabase, parcel: Parcel) {
  const { currentState, code } = await copyOf(parcel);
  const work = await db.dataSource
    .getRepository('FlowchartWork')
    .find({ where: { subjectId: String(parcel.id) }, order: { position: 'ASC' } });
  const moves = (await db.flow.history(parcel)).length - 1;
  return { currentState, code, moves, work: work.map(({ delegate }) => delegate) };
}

export const UNSENT = { currentState: 'new', code: null, moves: 0, work: [] };
export const SENT = { currentState: 'sent', code: null, moves: 1, work: ['pack'] };

/** A connection is asked once whether it leads straight to the server. */
export async function warmUp() {
  delete during.condition;
  delete during.hook;
  if (!(await Clerk.exists())) await Clerk.insert({ id: CLERK.id });
  const parcels = [await newParcel(), await newParcel()];
  await Promise.all(parcels.map((parcel) => parcel.sendAndSave()));
}
