import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { operation, type StepContext } from 'typeorm-flowchart/operations';

/** It has no unique key, so a write that commits twice shows. */
@Entity()
export class Mark {
  @PrimaryGeneratedColumn() id!: number;
  @Column() n!: number;
  @Column() what!: string;
}

async function mark({
  manager,
  data,
  step,
  attempt,
}: StepContext<{ n: number; item?: number }>): Promise<void> {
  await manager.insert(Mark, { n: data.n, what: `${step}${data.item ?? ''}` });
  if (step === 'right' && data.n % 10 === 0 && attempt === 1) throw new Error('The first attempt fails.');
}

/** Every seventh run fails after its join, and undoes its first step. */
export const isUndone = (n: number): boolean => n % 7 === 0;

export const marksOf = (n: number): string[] =>
  ['open', 'left', 'right', 'item1', 'item2', 'join', isUndone(n) ? 'unopen' : 'close'].sort();

export const fanOut = operation<{ n: number }>('fan out')
  .step('open', mark, { undo: ({ manager, data }) => manager.insert(Mark, { n: data.n, what: 'unopen' }) })
  .parallel([
    (b) => b.step('left', mark).step('double', ({ data }) => ({ doubled: data.n * 2 })),
    (b) => b.step('right', mark, { retry: 2 }),
    (b) => b.each([1, 2], (items) => items.step('item', mark), { concurrency: 2 }),
  ])
  .step('add', ({ data }) => ({ sum: data.doubled + 1 }))
  .step('judge', ({ data }) => ({ fails: isUndone(data.n) }))
  .step('join', mark)
  .step('close', (context) => (context.data.fails ? context.fail('undone') : mark(context)));
