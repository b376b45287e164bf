import type { EntitySubscriberInterface } from 'typeorm';
import { useDatabase } from '../../support/database';
import { ENTITIES } from './entities';
import { deleteJobs } from './stored';

export { copyOf, newTicket, openTicket, stored } from './stored';

export const db = useDatabase(ENTITIES);

/** For the rest of the test. */
export function subscribe(subscriber: EntitySubscriberInterface) {
  db.dataSource.subscribers.push(subscriber);
}

afterEach(async () => {
  db.dataSource.subscribers.splice(0);
  await deleteJobs(db);
});
