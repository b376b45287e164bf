import type { EntityManager } from 'typeorm';
import { InvalidArgument, InvalidDefinition } from '../../errors';
import { type Duration, toMilliseconds } from '../../time/duration';
import type { HandlerContext, Verdict } from '../context';
import { changesFrom, type Data } from '../data';
import { type Failure, namedFailure } from '../failure';
import type { Result } from './host';

const VERDICT = Object.freeze({}) as Verdict;

/** Thrown by `fail`, so that the rest of the step does not run. */
class StepFailed extends Error {
  constructor(
    readonly code: string,
    step: string,
  ) {
    super(`Step "${step}" failed with "${code}".`);
  }
}

export interface TaskInfo {
  readonly data: Data;
  readonly deps: object;
  readonly step: string;
  readonly runId: string;
  readonly tenant?: string;
  readonly stepKey: string;
  readonly attempt: number;
  readonly error: Failure | undefined;
}

export interface TaskAccess {
  readonly durable: boolean;
  readonly controller: AbortController;
  manager(): EntityManager | undefined;
  decide(result: Result): void;
}

/** `manager` and `signal` are getters on the prototype, so that copying or printing a context opens nothing. */
export class TaskContext implements HandlerContext {
  declare readonly data: Data;
  declare readonly deps: object;
  declare readonly step: string;
  declare readonly runId: string;
  declare readonly stepKey: string;
  declare readonly attempt: number;
  declare readonly error: Failure;
  readonly #access: TaskAccess;

  constructor(info: TaskInfo, access: TaskAccess) {
    Object.assign(this, info);
    this.#access = access;
  }

  get signal(): AbortSignal {
    return this.#access.controller.signal;
  }

  get manager(): EntityManager {
    const manager = this.#access.manager();
    if (manager) return manager;
    throw new InvalidArgument(
      `"${this.step}" needs a database. Pass one: call(input, { manager: dataSource.manager }).`,
    );
  }

  readonly fail = (code: string, details?: unknown): never => {
    if (typeof code !== 'string' || code === '') {
      throw new InvalidArgument(`fail() in "${this.step}" needs a code, such as fail('out_of_stock').`);
    }
    this.#access.decide({ type: 'failure', failure: namedFailure(code, details, this.step) });
    throw new StepFailed(code, this.step);
  };

  readonly finish = (data?: object): Verdict => this.#give({ type: 'finish', changes: changesFrom(data) });

  readonly recover = (data?: object): Verdict => this.#give({ type: 'recover', changes: changesFrom(data) });

  readonly tryAgainIn = (delay: Duration): Verdict => {
    if (!this.#access.durable) {
      throw new InvalidDefinition(
        `"${this.step}" called tryAgainIn(), which only a step of a durable run may, outside transaction() and ` +
          'within(). Start it with flow.runs.launch(), or use the option "retry".',
      );
    }
    return this.#give({ type: 'again', delay: toMilliseconds(delay, `tryAgainIn() in "${this.step}"`) });
  };

  #give(result: Result): Verdict {
    this.#access.decide(result);
    return VERDICT;
  }
}
