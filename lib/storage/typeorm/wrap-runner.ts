import type { QueryRunner } from 'typeorm';
import { ConnectionState } from '../transactions/connection-state';
import { type Isolation, type Originals, TransactionTracker } from '../transactions/transaction-tracker';
import type { Method } from './overrides';
import { proxyOptionsOf } from './runner-proxy';
import type { Wrappers } from './wrap-manager';

type Broadcast = (event: string, ...args: unknown[]) => Promise<void>;

/** Events that entities cannot listen to. TypeORM spends several promises on each, also when no one hears it. */
const FOR_SUBSCRIBERS = new Set([
  'BeforeQuery',
  'BeforeTransactionStart',
  'AfterTransactionStart',
  'BeforeTransactionCommit',
  'AfterTransactionCommit',
]);
const UNHEARD = Promise.resolve();

/** Relies on a runner sending every statement, also those of its transactions, through its own `query`. */
export function wrapRunner({ store, hydration, overrides }: Wrappers, runner: QueryRunner): ConnectionState {
  const { dataSource, dialect, transactions } = store;
  const lasting = dialect.singleConnection;
  const originals: Originals = {
    query: runner.query.bind(runner) as Originals['query'],
    startTransaction: runner.startTransaction.bind(runner),
    commitTransaction: runner.commitTransaction.bind(runner),
    rollbackTransaction: runner.rollbackTransaction.bind(runner),
  };
  const tracker = new TransactionTracker(runner, dialect, originals);
  const connection = new ConnectionState(runner, dialect, tracker);
  const control = (caller: QueryRunner, work: () => Promise<void>): Promise<void> =>
    connection.control(proxyOptionsOf(caller)?.context, work);

  const methods = {
    query(this: QueryRunner, sql: string, parameters?: unknown, structured?: boolean): Promise<unknown> {
      const options = proxyOptionsOf(this);
      if (!options?.aroundWrite || sql.startsWith('SELECT'))
        return connection.query(options?.context, sql, parameters, structured);
      return options.aroundWrite(sql, () => connection.query(options.context, sql, parameters, structured));
    },
    startTransaction(this: QueryRunner, isolation?: Isolation): Promise<void> {
      return control(this, () => tracker.start(isolation));
    },
    rollbackTransaction(this: QueryRunner): Promise<void> {
      return control(this, () => tracker.rollback());
    },
    async commitTransaction(this: QueryRunner): Promise<void> {
      try {
        await control(this, () => tracker.commit());
      } finally {
        await transactions.runAfterCommit(tracker.journal.takeDue());
      }
    },
  };
  for (const [name, method] of Object.entries(methods))
    overrides.replace<Method>(runner, name, () => method, lasting);

  // A query announces its entities with the event 'Load', once it has made them all.
  const wrapBroadcast =
    (broadcast: Broadcast): Broadcast =>
    (event, ...args) => {
      if (dataSource.subscribers.length === 0 && FOR_SUBSCRIBERS.has(event)) return UNHEARD;
      const loading = event === 'Load' ? hydration.announce(runner) : undefined;
      const go = (): Promise<void> => broadcast.call(runner.broadcaster, event, ...args);
      return loading ? loading.then(go) : go();
    };
  overrides.replace(runner.broadcaster, 'broadcast', wrapBroadcast, lasting);
  return connection;
}
