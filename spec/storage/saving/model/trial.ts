import type { EntityManager } from 'typeorm';
import { isSqlite, type SpecDatabase, START } from '../../../support/database';
import { User } from '../../../support/orders';
import { watchStatements } from '../../../support/statements';
import { type Command, COPIES, type Fault, type Step, type Transaction } from './commands';
import { Holding, Hooked, probe, Versioned } from './entities';
import { clone, Model } from './model';

const fieldsOf = ({ processStatus, amount, visits, notes }: any) => ({
  processStatus,
  amount,
  visits,
  notes,
});

/** Only a move that does not read its row first has the state in its condition. */
const SHORT_WAY = /UPDATE [^;]* WHERE [^;]* AND .processStatus. = /;

/** Ends the outermost transaction, as a caller does who is told of a conflict. */
const CONFLICT = new Error('conflict');

/** Plays commands on one row and on the model, and compares the two at every step. */
export class Trial {
  private readonly model: Model;
  private readonly copies: any[] = [];
  /** How the model's copies go back when the open transactions do, oldest first. */
  private readonly undos: (() => void)[] = [];
  private id = 0;
  private rowsInTable = 0;
  /** The open transaction reads from a snapshot that is older than a rival's commit. */
  private isBehind = false;
  /** The copy whose hook last removed the row. */
  private remover = -1;

  constructor(
    private readonly db: SpecDatabase,
    private readonly type: any,
    private readonly users: User[],
    /** How often each thing happened. */
    private readonly tally: Record<string, number>,
  ) {
    this.model = new Model({
      hook: type === Hooked || type === Holding,
      version: type === Versioned,
      automatic: type === Holding,
    });
  }

  async run(commands: Command[]) {
    probe.committed = [];
    this.db.now = START;
    this.id = (await this.type.create({ notes: [] }).save()).id;
    this.rowsInTable = await this.type.count({ withDeleted: true });
    for (let position = 0; position < COPIES; position++) {
      this.copies.push(await this.type.findOneBy({ id: this.id }));
      this.model.load(position);
    }
    for (const command of commands) {
      await this.play(command, this.db.dataSource.manager);
      this.undos.length = 0;
      if (this.model.row.removed) return await this.checkRemoval();
      await this.checkRow();
      if (this.type === Holding) await this.checkParent();
    }
    const history = (await this.db.flow.history(this.copies[0])) as any[];
    for (const { action } of history) if (action === 'settle' || action === 'resume') this.count(action);
    expect(history.map(({ from, action, to }) => `${from} ${action} ${to}`)).toEqual(this.model.row.history);
    expect([...history.map(({ from }) => from), this.model.row.fields.processStatus]).toEqual([
      null,
      ...history.map(({ to }) => to),
    ]);
  }

  private async play(command: Command, manager: EntityManager) {
    if (command.kind === 'transaction') await this.transact(command, manager);
    else if (this.isPredictable(command)) await this.step(command);
    if (this.model.row.removed) return;
    const held = this.model.copies.map((copy) => [
      copy.held,
      this.users[copy.assignments.at(-1) ?? copy.seenOwner ?? -1]?.id,
    ]);
    expect(
      this.copies.map((copy) => [fieldsOf(copy), copy.currentWorkOwners?.review?.assignedTo.id]),
    ).toEqual(held);
  }

  /** The guarantees leave some results open, and those steps are not played. */
  private isPredictable(step: Step) {
    const { row, copies } = this.model;
    if (row.removed)
      return row.removed === 'hard' && step.kind === 'actAndSave' && step.copy !== this.remover;
    if ('removal' in step) return copies[step.copy].assignments.length === 0;
    return !(this.isBehind && step.kind === 'reload');
  }

  private async transact({ body, commits, level, rivals = [] }: Transaction, outer: EntityManager) {
    const mark = () => ({
      row: clone(this.model.row),
      undos: this.undos.length,
      hooks: probe.committed.length,
    });
    const rollback = new Error('rollback');
    // SQLite runs one transaction at a time, so there the rivals come first.
    if (isSqlite) await this.playRivals(rivals);
    let start = mark();
    const work = async (manager: EntityManager) => {
      if (level && !isSqlite) {
        await manager.existsBy(User, { id: 0 });
        this.isBehind = (await this.playRivals(rivals)) && /REPEATABLE READ|SERIALIZABLE/.test(level);
        start = mark();
      }
      for (const command of body) await this.play(command, manager);
      expect(probe.committed).toHaveLength(start.hooks);
      if (!commits) throw rollback;
    };
    try {
      await (level ? outer.transaction(level, work) : outer.transaction(work));
    } catch (error) {
      if (error !== rollback && !(level && error === CONFLICT)) throw error;
      this.count('rollback');
      this.model.row = start.row;
      for (const undo of this.undos.splice(start.undos).reverse()) undo();
    } finally {
      if (level) this.isBehind = false;
    }
  }

  /** Resolves whether any of them saved. */
  private async playRivals(rivals: Step[]) {
    const { dataSource } = this.db;
    for (const step of rivals)
      await dataSource.transaction((manager) => this.play({ ...step, fault: null }, manager));
    return rivals.some(({ kind }) => /save/i.test(kind));
  }

  private async step(step: Step) {
    const { model } = this;
    model.now += 1;
    this.db.advance('1m');
    const [row, copy] = [clone(model.row), clone(model.copies[step.copy])];
    const undo = () => void (model.copies[step.copy] = copy);
    probe.removal = 'removal' in step ? step.removal : undefined;
    const { outcome, injected } = await this.withFault(step.fault, () => this.perform(step));
    probe.removal = undefined;
    if (this.isBehind && outcome === 'TransactionConflict') throw CONFLICT;
    let expected = 'done';
    try {
      this.predict(step);
    } catch (error) {
      expected = (error as Error).message;
    }
    // A planned failure may strike while the call is failing for another reason.
    if (injected) expect(['planned', ...(expected === 'done' ? [] : [expected])]).toContain(outcome);
    else expect(outcome).toBe(expected);
    this.count(outcome);
    if (outcome !== 'done') {
      model.row = row;
      // A failed move in memory puts back the state, but not what its hook changed.
      if (step.kind === 'act' && injected) copy.held.visits += 1;
      undo();
    } else if (/save|reload/i.test(step.kind)) {
      this.undos.push(undo);
      if ('removal' in step && step.removal) {
        model.row.removed = step.removal.startsWith('soft') ? 'soft' : 'hard';
        this.remover = step.copy;
        this.count(step.removal);
      }
    }
  }

  private async withFault(fault: Fault, work: () => unknown) {
    let [statements, injected] = [0, false];
    const stop = watchStatements(this.db.dataSource, ({ sql }) => {
      if (SHORT_WAY.test(sql)) this.count('short way');
      if (sql.startsWith('ROLLBACK') || statements++ !== fault) return;
      injected = true;
      throw new Error('planned');
    });
    probe.hookFails = fault === 'hook';
    try {
      await work();
      return { outcome: 'done', injected };
    } catch (error: any) {
      const isPlanned = error.message === 'planned';
      return {
        outcome: isPlanned ? 'planned' : error.name,
        injected: injected || (isPlanned && probe.hookFails),
      };
    } finally {
      stop();
    }
  }

  private perform(step: Step) {
    const copy = this.copies[step.copy];
    const saving = step.kind.endsWith('AndSave') ? 'AndSave' : '';
    if ('action' in step) return copy[step.action + saving]();
    if ('user' in step) return copy[`review${saving}`](this.users[step.user], this.users[0]);
    if ('state' in step) return (copy.processStatus = step.state);
    if ('value' in step)
      return step.kind === 'edit' ? (copy.amount = step.value) : copy.notes.push(step.value);
    return copy[step.kind]();
  }

  private predict(step: Step) {
    const { model } = this;
    const copy = model.copies[step.copy];
    if ('action' in step) model.act(copy, step.action);
    if ('user' in step) copy.assignments.push(step.user);
    if ('state' in step) copy.held.processStatus = step.state;
    if (step.kind === 'edit') copy.held.amount = step.value;
    if (step.kind === 'note') copy.held.notes.push(step.value);
    if (step.kind === 'reload') model.load(step.copy);
    if (/save/i.test(step.kind)) model.save(copy);
  }

  private async checkRow() {
    const { fields, version, owners, history } = this.model.row;
    const stored = await this.type.findOneBy({ id: this.id });
    const trace = stored.workprocessor?.delegateActions.review.workOwnersTrace ?? [];
    expect([
      fieldsOf(stored),
      stored.version ?? version,
      trace.map(({ assignedTo }: any) => assignedTo.id),
      probe.committed,
    ]).toEqual([
      fields,
      version,
      owners.map((user) => this.users[user].id),
      history.filter((entry) => !entry.includes('null')),
    ]);
  }

  /** The parent's timer and task are due together, and stand still together. */
  private async checkParent() {
    const { due, left } = this.model.row.parent;
    const filter = { entity: this.copies[0], limit: 1000 };
    const [jobs, work] = [await this.db.flow.jobs.list(filter), await this.db.flow.work.list(filter)];
    const minutes = (from: Date, to: Date) => (to.getTime() - from.getTime()) / 60_000;
    expect({
      timers: jobs.items.filter(({ finishedAt }) => !finishedAt).map(({ runAt }) => minutes(START, runAt)),
      tasks: work.items.map(({ pausedAt, deadlineAt }) => [
        !pausedAt,
        minutes(pausedAt ?? START, deadlineAt!),
      ]),
    }).toEqual({
      timers: due === null ? [] : [due],
      tasks: (due ?? left) === null ? [] : [[left === null, due ?? left]],
    });
  }

  private async checkRemoval() {
    const { manager } = this.db.dataSource;
    const isSoft = this.model.row.removed === 'soft';
    const row = await this.type.findOne({ where: { id: this.id }, withDeleted: true });
    const subject = {
      subjectType: this.db.dataSource.getMetadata(this.type).tableName,
      subjectId: String(this.id),
    };
    expect({
      isSoftRemoved: row && row.deletedAt !== null,
      rowsInTable: await this.type.count({ withDeleted: true }),
      openWork: await manager.countBy('FlowchartWork', { ...subject, status: 'assigned' }),
    }).toEqual({
      isSoftRemoved: isSoft || null,
      rowsInTable: this.rowsInTable - (isSoft ? 0 : 1),
      openWork: 0,
    });
  }

  private count(what: string) {
    this.tally[what] = (this.tally[what] ?? 0) + 1;
  }
}
