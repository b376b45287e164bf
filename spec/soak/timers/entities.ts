import { setTimeout as sleep } from 'node:timers/promises';
import { Column, Entity, type EntityManager, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';

/** It has no unique key, so a job that committed twice shows. */
@Entity('effects')
export class Effect {
  @PrimaryGeneratedColumn() id!: number;
  @Column() reminder!: number;
  @Column() kind!: string;
  @Column('bigint') at!: number;
}

/** Lets a worker stop at a known place: inside a job that has opened no transaction yet. */
export const trap: { spring?: (jobId: string) => Promise<void> } = {};

async function write(manager: EntityManager | undefined, { id }: Reminder, kind: string): Promise<void> {
  await manager?.insert(Effect, { reminder: id, kind, at: Date.now() });
}

const wait = (reminder: Reminder): Date => new Date(Number(reminder.dueAt));

/** A quiet one's timer runs no code and fires in a batch. A loud one's has a hook, and then a background hook. */
@Entity('reminders')
@Flowchart({
  flowstates: {
    quiet: { after: { wait, action: 'lapse' } },
    loud: { after: { wait, action: 'ring' } },
    rung: {
      preprocess: (reminder, { manager }) => write(manager, reminder, 'timer'),
      async background(reminder, { id, manager }) {
        await (trap.spring?.(id) ?? sleep(1));
        await write(manager, reminder, 'background');
      },
    },
  },
  actions: { lapse: { from: 'quiet', to: 'lapsed' }, ring: { from: 'loud', to: 'rung' } },
})
export class Reminder extends withFlow({
  states: ['quiet', 'loud', 'lapsed', 'rung'],
  actions: ['lapse', 'ring'],
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column() processStatus!: string;
  @Column('bigint') dueAt!: number;
}

export const entities = [Reminder, Effect];
