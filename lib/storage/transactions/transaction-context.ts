import { AsyncLocalStorage } from 'node:async_hooks';
import type { EntityManager, QueryRunner } from 'typeorm';
import type { Abort } from './abort';
import { ReadWriteLock } from './read-write-lock';

/** How long after the last context has closed the context tracking is switched off. */
const IDLE_MILLISECONDS = 20;

const storage = new AsyncLocalStorage<TransactionContext | undefined>();
let openContexts = 0;
let idleTimer: NodeJS.Timeout | undefined;

// Before Node 24 an AsyncLocalStorage slows every promise of the process for as long as it is on.
function switchOffWhenIdle(): void {
  if (idleTimer) return;
  idleTimer = setTimeout(() => {
    idleTimer = undefined;
    if (openContexts === 0) storage.disable();
  }, IDLE_MILLISECONDS);
  idleTimer.unref();
}

function release(): void {
  if (--openContexts === 0) switchOffWhenIdle();
}

const aborted = new FinalizationRegistry(release);

/** The code that holds a connection's lock. Calls started inside it share a lock of their own. */
export class TransactionContext {
  open = true;
  /** What saves join, where the context is a transaction's body. */
  runner: QueryRunner | undefined = undefined;
  /** Set until a transaction that was put off has begun. */
  begin: (() => Promise<void>) | undefined = undefined;
  begun: Promise<void> | undefined = undefined;
  /** It holds no connection until it begins. */
  isLazy = false;
  /** It was lazy, and is over. Whatever still uses its manager was left behind, and must fail. */
  expired = false;
  /** The jobs that its transaction will end itself, which the saves inside it must not cancel. */
  ownJobs: Set<string> | undefined = undefined;
  /** Whose entity, item or job its transaction is for. */
  tenant: string | undefined;
  abort = TransactionContext.callerAbort();
  /** Hears of each statement that code inside it sends, on any connection, and may give an error to refuse it with. */
  onStatement: ((sql: string, connection: object) => Error | undefined) | undefined;
  private joined: EntityManager | undefined = undefined;

  constructor(
    readonly connection: object,
    readonly parent: TransactionContext | undefined,
    readonly lock = new ReadWriteLock(),
  ) {
    openContexts++;
    this.onStatement = parent?.onStatement;
    this.tenant = parent?.tenant;
  }

  /** The innermost open context of the running code. */
  static current(): TransactionContext | undefined {
    let context = storage.getStore();
    while (context && !context.open) context = context.parent;
    return context;
  }

  /** That of the transaction which started the running code, even if it has ended. */
  static callerAbort(): Abort | undefined {
    return storage.getStore()?.abort;
  }

  /** Keeps the tracking on for as long as aborted code could still run, so that its statements are known as its own. */
  static trackWhileReachable(abort: Abort): void {
    openContexts++;
    aborted.register(abort, undefined);
  }

  /** Runs code as if no transaction were around it: for work that outlives its caller. */
  static detached<T>(work: () => T): T {
    return storage.getStore() ? storage.run(undefined, work) : work();
  }

  get manager(): EntityManager | undefined {
    return this.joined ?? this.runner?.manager;
  }

  use(manager: EntityManager): void {
    this.joined = manager;
    this.runner = manager.queryRunner;
  }

  endsJob(id: string): boolean {
    return (
      this.ownJobs?.has(id) === true ||
      (this.parent?.connection === this.connection && this.parent.endsJob(id))
    );
  }

  run<T>(work: () => T): T {
    return storage.run(this, work);
  }

  /** Like `run`, but an abort does not wait for the code. */
  runAbortable<T>(work: () => Promise<T>): Promise<T> {
    return this.abort ? this.abort.race(() => this.run(work)) : this.run(work);
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    release();
  }

  /** Begins a transaction that was put off. */
  wake(): Promise<void> | undefined {
    return this.begin && (this.begun ??= this.begin());
  }

  /** Waits for what was started inside it and not awaited. */
  drain(): Promise<void> | undefined {
    const { lock } = this;
    return lock.idle ? undefined : lock.acquire(true)?.then(() => lock.release());
  }

  enclosesCaller(): boolean {
    let context = storage.getStore();
    while (context && context !== this) context = context.parent;
    return context !== undefined;
  }
}
