import type { ChangeSet } from '../storage/changes/change-set';
import type { Store } from '../storage/store';
import { rotationSchema } from '../storage/tables/work-tables';
import type { Transaction } from '../storage/transactions/transaction';
import { digest } from '../storage/work/inbox-keys';
import type { Task } from '../workchart/task';

export function rotationId(
  subjectType: string,
  { delegate, group, tenant }: Pick<Task, 'delegate' | 'group' | 'tenant'>,
): string {
  return tenant === null
    ? digest(subjectType, delegate, group)
    : digest(subjectType, delegate, group, tenant);
}

/**
 * Who was served when, in one queue. Remembering people, not counting turns, stays even while some are passed
 * over, join or leave. Its row is locked until the commit, so every process sees the turns of the others.
 */
export class Rotation {
  private constructor(
    private readonly store: Store,
    private readonly id: string,
    private served: readonly string[],
  ) {}

  static async lock(store: Store, transaction: Transaction, id: string): Promise<Rotation> {
    const { runner, manager } = transaction;
    const key = store.dataSource
      .getMetadata(rotationSchema)
      .primaryColumns.map(({ databaseName }) => databaseName);
    // An upsert locks the row whether or not it was there; a locking read of a missing row would lock a gap.
    await manager
      .createQueryBuilder()
      .insert()
      .into(rotationSchema, ['id'])
      .values({ id })
      .orUpdate(key, key)
      .callListeners(false)
      .updateEntity(false)
      .execute();
    const [row] = await store
      .table(rotationSchema)
      .select(runner, `WHERE {id} = ?${store.dialect.forUpdate}`, [id]);
    return new Rotation(store, id, JSON.parse(row?.served ?? '[]') as string[]);
  }

  /** Those never served, in the given order, and then the longest waiting. */
  inTurn<T extends { readonly queue: string }>(candidates: readonly T[]): T[] {
    const places = new Map(this.served.map((queue, place) => [queue, place]));
    return candidates.toSorted(
      (left, right) => (places.get(left.queue) ?? -1) - (places.get(right.queue) ?? -1),
    );
  }

  /** Forgets whoever is not among `members` any more. */
  serve(queue: string, members: ReadonlySet<string>): void {
    this.served = [...this.served.filter((other) => other !== queue && members.has(other)), queue];
  }

  addTo(set: ChangeSet): void {
    set.update(this.store.table(rotationSchema), {
      ids: [this.id],
      changes: { served: JSON.stringify(this.served) },
    });
  }
}
