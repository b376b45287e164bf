import type { DataSource, EntityManager } from 'typeorm';
import type { Abort } from './abort';
import type { AfterCommit } from './journal';
import { drain, type Isolation, type Link } from './link';
import { Scope } from './scope';
import { Transaction } from './transaction';
import type { Turns } from './turns';
import { managerFor, purposeOf } from './view';

export interface UnitOptions {
  /** The caller's manager, when the unit runs on its connection. */
  readonly joined: EntityManager | undefined;
  readonly isolation: Isolation;
  /** Nest through TypeORM, with its events, as `transaction()` does. Otherwise a savepoint is silent. */
  readonly announced?: boolean;
  readonly lazy?: boolean;
  readonly abort?: Abort | undefined;
}

/** The life of one transaction or savepoint, from waiting for its turn to giving the connection back. */
export class Unit {
  /** The hooks to run once `run` has settled. */
  due: readonly AfterCommit[] = [];
  private readonly parent = Scope.current();
  /** No one else knows the connection, so there is no turn to wait for. */
  private readonly ownsConnection: boolean;
  /** Where BEGIN and COMMIT run. It outlives the body, whose late callers must go elsewhere. */
  private readonly control: Scope;
  private held: Turns | undefined;
  private savepoint: string | undefined;
  private began = false;
  private beganOutermost = false;

  constructor(
    private readonly dataSource: DataSource,
    private readonly link: Link,
    private readonly options: UnitOptions,
  ) {
    this.ownsConnection = !options.joined && !link.shared;
    this.control = new Scope(link, this.parent);
  }

  async run<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    const { link, ownsConnection } = this;
    const { joined, lazy, announced } = this.options;
    const body = new Scope(link, this.parent, ownsConnection ? link.turns : undefined);
    body.abort = this.options.abort ?? body.abort ?? purposeOf(joined?.queryRunner)?.scope?.abort;
    // On a shared connection the manager tells whose statements they are, also from outside the callback.
    const keepsManager = joined && !lazy && (purposeOf(joined.queryRunner)?.scope?.open ?? true);
    if (keepsManager) body.manager = joined;
    else
      body.manager =
        ownsConnection && !lazy
          ? link.runner.manager
          : managerFor(this.dataSource, link.runner, { scope: body });
    const transaction = new Transaction(body.manager, link, body);
    try {
      if (lazy) body.begin = () => this.begin();
      else await this.begin();
      const result = await this.runBody(body, () => work(transaction));
      if (this.began) await this.control.run(() => this.commit());
      return result;
    } catch (error) {
      if (this.began) await this.control.run(() => this.rollback());
      // Aborted code may have left levels of its own open, and the rollback then ended only the innermost.
      if (this.beganOutermost && body.abort?.isTriggered) await link.discard();
      throw announced ? error : link.translate(error);
    } finally {
      body.close();
      this.control.close();
      transaction.leave();
      if (!link.journal.active) this.due = link.journal.takeDue();
      if (!this.control.turns.idle) await drain(this.control);
      this.held?.give();
      if (ownsConnection) await link.runner.release();
    }
  }

  private async runBody<T>(body: Scope, work: () => Promise<T>): Promise<T> {
    try {
      return await body.runAbortable(work);
    } finally {
      body.close();
      if (this.ownsConnection) this.link.retired = true;
      if (body.begun) await body.begun;
      if (!body.turns.idle) await drain(body);
      body.expired = body.begin !== undefined;
      body.begin = undefined;
    }
  }

  private async begin(): Promise<void> {
    const { link } = this;
    const { joined, isolation, announced } = this.options;
    if (!this.ownsConnection) {
      this.held = await link.takeTurn(link.scopeFor(purposeOf(joined?.queryRunner)?.scope, this.parent));
    }
    if (link.journal.active && !announced) {
      this.savepoint = `flowchart_${link.journal.depth}`;
      if (link.interrupted) await link.resume();
      await link.execute(`SAVEPOINT ${this.savepoint}`);
    } else {
      const outermost = !link.journal.active;
      const asking = this.ownsConnection && !announced ? link.wire.beginLate?.() : undefined;
      if (asking) await asking;
      await this.control.run(() => link.start(isolation));
      this.beganOutermost = outermost;
      if (outermost && isolation === 'READ COMMITTED') link.freshReads = true;
    }
    this.began = true;
    // The link guards only a transaction that holds something of ours.
    if (!announced && !link.journal.hasEntries) link.journal.add({});
  }

  private async commit(): Promise<void> {
    const { link, savepoint } = this;
    await (savepoint ? link.execute(`RELEASE SAVEPOINT ${savepoint}`) : link.originals.commitTransaction());
  }

  private async rollback(): Promise<void> {
    const { link, savepoint } = this;
    try {
      if (!savepoint) return await link.rollback();
      await link.execute(`ROLLBACK TO SAVEPOINT ${savepoint}`);
      await link.execute(`RELEASE SAVEPOINT ${savepoint}`);
    } catch {
      // The caller needs the error that caused the rollback, and the link has noted this one.
    }
  }
}
