import type { DataSource, QueryRunner } from 'typeorm';
import { type Client, PostgresSession } from './postgres-session';
import { type Handling, lateErrors, mayDefer, NO_RESULT, type Query, ROLLBACK, type Wire } from './wire';

type Connect = (this: QueryRunner) => Promise<Client>;
type Sender = (client: Client, text: string, values: unknown) => Promise<unknown>;

/**
 * Prepares the statements that ask for it, and sends a deferred one without waiting for its answer. Only a carrier
 * may follow it at once. A COMMIT never does, since the driver may have refused the write without telling the server.
 */
export class PostgresWire implements Wire {
  private readonly connect: Connect;
  /** Resolves, and never rejects, when a deferred statement and its follower have been answered. */
  private answered: Promise<void> | undefined;
  private takesFollower = false;
  /** The driver's own promise for the last of those. */
  private atDriver: Promise<unknown> | undefined;
  /** Whoever was told of it may not be whose write it was, so nothing but a rollback follows. */
  private failure: Error | undefined;
  private beginsLate = false;

  constructor(
    private readonly runner: QueryRunner,
    private readonly plain: Query,
    private readonly dataSource: DataSource,
  ) {
    ({ connect: this.connect } = runner as { connect: Connect });
  }

  beginLate(): undefined {
    this.beginsLate = true;
  }

  flush(): Promise<unknown> | undefined {
    // A runner that another package has wrapped gets here on its way to send the deferred statement itself.
    return this.answered && this.atDriver;
  }

  query(sql: string, parameters?: unknown, structured?: boolean, handling?: Handling): Promise<unknown> {
    if (this.answered) {
      if (this.takesFollower && handling?.carrier) return this.follow(sql, parameters, structured, handling);
      this.takesFollower = false;
      return this.answered.then(() => this.query(sql, parameters, structured, handling));
    }
    if (this.failure && !ROLLBACK.test(sql)) return Promise.reject(this.failure);
    const isDeferred = this.beginsLate ? sql === 'START TRANSACTION' : handling?.deferred;
    this.failure = undefined;
    this.beginsLate = false;
    if (isDeferred && this.runner.isTransactionActive && mayDefer(this.dataSource))
      return this.sendAhead(sql, parameters, handling);
    if (!handling?.prepared) return this.plain(sql, parameters, structured);
    return this.through((...statement) => this.run(handling, ...statement), sql, parameters, structured);
  }

  /** Resolves once the statement is on its way, or, where it may not go ahead, answered. */
  private sendAhead(sql: string, parameters: unknown, handling: Handling | undefined): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const sender: Sender = (client, text, values) => {
        if (text === sql && PostgresSession.of(client).maySendAhead) {
          // Preparing may send a statement of its own first.
          this.takesFollower = !handling?.prepared;
          resolve(NO_RESULT);
        }
        return (this.atDriver = this.run(handling, client, text, values));
      };
      this.atDriver = undefined;
      void this.expect(
        this.through(sender, sql, parameters, true).then(resolve, (error: Error) => {
          lateErrors.add((this.failure = error));
          reject(error);
        }),
      );
    });
  }

  private follow(sql: string, parameters: unknown, structured = false, handling: Handling): Promise<unknown> {
    this.takesFollower = false;
    const sender: Sender = (client, text, values) =>
      (this.atDriver = PostgresSession.of(client).pipelined(() => this.run(handling, client, text, values)));
    const result = this.through(sender, sql, parameters, structured);
    return this.expect(Promise.allSettled([this.answered, result])).then(() =>
      this.failure ? Promise.reject(this.failure) : result,
    );
  }

  private expect(answers: Promise<unknown>): Promise<void> {
    const answered = answers.then(() => {
      if (this.answered !== answered) return;
      this.answered = undefined;
      this.takesFollower = false;
    });
    return (this.answered = answered);
  }

  private run(
    handling: Handling | undefined,
    ...[client, text, values]: Parameters<Sender>
  ): Promise<unknown> {
    const session = PostgresSession.of(client);
    return handling?.prepared
      ? session.runPrepared(text, values, this.runner.isTransactionActive)
      : session.run(text, values);
  }

  /** TypeORM has no say in how a statement is sent, but asks for its connection before anything else has a chance to. */
  private through(sender: Sender, ...statement: Parameters<Query>): Promise<unknown> {
    const holder = this.runner as { connect: unknown };
    const { connect } = holder;
    holder.connect = (): Promise<object> =>
      this.connect
        .call(this.runner)
        .then((client) => ({ query: (text: string, values: unknown) => sender(client, text, values) }));
    try {
      return this.plain(...statement);
    } finally {
      holder.connect = connect;
    }
  }
}
