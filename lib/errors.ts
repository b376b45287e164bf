/** A state as a chart names it: a string, or the value of a numeric enum. */
type State = string | number;

/** Why an action cannot fire. */
export interface Reason {
  readonly code: string;
  readonly message: string;
}

/** What is wrong with one field. `path` is dotted, and empty for the value as a whole. */
export interface FieldProblem {
  readonly path: string;
  readonly message: string;
}

/** One fault of a definition, with its place when the definition was read from text. */
export interface DefinitionProblem {
  readonly message: string;
  readonly path?: string;
  readonly line?: number;
  readonly column?: number;
}

const show = (value: unknown): string => (typeof value === 'string' ? JSON.stringify(value) : String(value));

/** class-validator's messages begin with their field already. */
const listProblems = (problems: readonly FieldProblem[]): string =>
  problems
    .map(({ path, message }) => (path && !message.startsWith(`${path} `) ? `${path}: ${message}` : message))
    .join('; ');

/**
 * The base of every error of this library. `code` is stable across releases; messages are not.
 *
 * @example
 * if (error instanceof FlowchartError && error.code === 'STALE_STATE') await order.reload();
 */
export abstract class FlowchartError extends Error {
  abstract readonly code: string;

  constructor(message: string, options?: { cause?: unknown }) {
    super(message, options);
    Object.defineProperty(this, 'name', { value: new.target.name, configurable: true, writable: true });
  }
}

/** A chart, calendar or operation is declared wrongly. */
export class InvalidDefinition extends FlowchartError {
  readonly code = 'INVALID_DEFINITION';

  constructor(
    message: string,
    readonly problems: readonly DefinitionProblem[] = [{ message }],
  ) {
    super(message);
  }
}

/** A call got an argument or option that it cannot use. */
export class InvalidArgument extends FlowchartError {
  readonly code = 'INVALID_ARGUMENT';
}

/** No transition of the action starts in the current state. `action` is null for a state set by hand. */
export class InvalidTransition extends FlowchartError {
  readonly code = 'INVALID_TRANSITION';

  constructor(
    readonly className: string,
    readonly action: string | null,
    readonly state: State,
    readonly possibleActions: readonly string[],
    message?: string,
  ) {
    super(
      message ??
        (action === null
          ? `${className} has a strict chart, so its state cannot be changed from ${show(state)} by hand. `
          : `${className} cannot ${show(action)} from state ${show(state)}. `) +
          (possibleActions.length > 0
            ? `Possible actions: ${possibleActions.join(', ')}.`
            : 'No action is possible from this state.'),
    );
  }
}

/** An action that had to fire, such as one chained with `transition.next()`, was refused by its conditions. */
export class TransitionRefused extends FlowchartError {
  readonly code = 'TRANSITION_REFUSED';

  constructor(
    readonly className: string,
    readonly action: string,
    readonly reasons: readonly Reason[],
  ) {
    super(`${className} refused ${show(action)}: ${reasons.map(({ message }) => message).join('; ')}`);
  }
}

/** Hooks kept chaining actions with `transition.next()`, or automatic moves kept following each other. */
export class ChainTooLong extends FlowchartError {
  readonly code = 'CHAIN_TOO_LONG';

  constructor(
    readonly className: string,
    readonly action: string,
    readonly limit: number,
  ) {
    super(
      `${className} stopped at ${show(action)}: a chain of transition.next() calls or automatic moves may hold ${limit} actions. ` +
        'Look for hooks or transitions that fire each other in a loop.',
    );
  }
}

/** A value is not one of the states that may stand in its place. */
export class InvalidState extends FlowchartError {
  readonly code = 'INVALID_STATE';

  constructor(
    readonly className: string,
    readonly value: unknown,
    readonly allowed: readonly State[],
    source: string,
    remedy = '',
  ) {
    super(
      `${className}: ${source} ${show(value)}, which is not one of ${allowed.map(show).join(', ')}. ${remedy}`.trim(),
    );
  }
}

/** The class has no action of this name. */
export class InvalidAction extends FlowchartError {
  readonly code = 'INVALID_ACTION';

  constructor(
    readonly className: string,
    readonly action: string,
    readonly actions: readonly string[],
  ) {
    super(`${className} has no action ${show(action)}. Its actions are: ${actions.join(', ') || 'none'}.`);
  }
}

/** An input does not fit its schema. */
export class InvalidInput extends FlowchartError {
  readonly code = 'INVALID_INPUT';

  constructor(
    subject: string,
    readonly problems: readonly FieldProblem[],
  ) {
    super(`The input of ${subject} is invalid. ${listProblems(problems)}`);
  }
}

/** An action was called on an instance that is in the middle of another. */
export class TransitionInProgress extends FlowchartError {
  readonly code = 'TRANSITION_IN_PROGRESS';

  constructor(
    readonly className: string,
    readonly action: string,
    readonly runningAction: string,
  ) {
    super(
      `${className} cannot ${show(action)} while ${show(runningAction)} is under way. Await that first, ` +
        'or chain actions from a hook with transition.next(action).',
    );
  }
}

/** An owner is of no declared model, is not saved, or may not have this task. */
export class InvalidWorkOwner extends FlowchartError {
  readonly code = 'INVALID_WORK_OWNER';
}

/** The class has no delegate of this name. */
export class InvalidWorkDelegateAction extends FlowchartError {
  readonly code = 'INVALID_WORK_DELEGATE_ACTION';

  constructor(
    readonly className: string,
    readonly delegate: string,
    readonly delegates: readonly string[],
  ) {
    super(
      `${className} has no delegate ${show(delegate)}. Its delegates are: ${delegates.join(', ') || 'none'}.`,
    );
  }
}

/** Work was read from an entity that was loaded without it. */
export class WorkNotLoaded extends FlowchartError {
  readonly code = 'WORK_NOT_LOADED';

  constructor(readonly className: string) {
    super(`The work of this ${className} is not loaded. Call "await entity.loadWork()" first.`);
  }
}

/** The task is finished, or cannot be open in the entity's state. */
export class WorkNotOpen extends FlowchartError {
  readonly code = 'WORK_NOT_OPEN';
}

/** Someone else changed the task's owner first. */
export class WorkTaken extends FlowchartError {
  readonly code = 'WORK_TAKEN';
}

/** This person may not do that to the work item. */
export class WorkForbidden extends FlowchartError {
  readonly code = 'WORK_FORBIDDEN';
}

/** The class is on no connected data source, or on several and the call names none. */
export class NotConnected extends FlowchartError {
  readonly code = 'NOT_CONNECTED';

  constructor(cause: string, className = 'Order') {
    super(
      `${cause} The set-up is:\n` +
        `  const dataSource = new DataSource({ …, entities: [${className}, ...flowchartEntities] });\n` +
        '  const flow = await connectFlowchart(dataSource);',
    );
  }
}

/** The library's tables are of an earlier format. */
export class TablesOutdated extends FlowchartError {
  readonly code = 'TABLES_OUTDATED';

  constructor(cause: Error) {
    super(
      `The flowchart tables have not been upgraded to this version of typeorm-flowchart (${cause.message}). ` +
        'Run "typeorm migration:generate" and then "typeorm migration:run". The migration only adds to them.',
      { cause },
    );
  }
}

/** The shape of class-validator's `ValidationError`. */
export interface ValidationProblem {
  readonly property: string;
  readonly value?: unknown;
  readonly constraints?: Readonly<Record<string, string>>;
  readonly children?: readonly ValidationProblem[];
}

/** The entity broke its class-validator rules, so nothing was saved. */
export class ValidationFailed extends FlowchartError {
  readonly code = 'VALIDATION_FAILED';

  constructor(
    readonly className: string,
    readonly errors: readonly ValidationProblem[],
    readonly problems: readonly FieldProblem[],
  ) {
    super(`${className} is invalid and was not saved. ${listProblems(problems)}`);
  }
}

/** The row changed after this copy read it. `actual` is null when the row is gone. */
export class StaleState extends FlowchartError {
  readonly code = 'STALE_STATE';

  constructor(
    readonly className: string,
    readonly expected: State | null,
    readonly actual: State | null,
    detail = '',
  ) {
    super(
      `${className} was changed by someone else: this copy saw ${expected === null ? 'a row' : `state ${show(expected)}`}, ` +
        `and the row is ${actual === null ? 'gone' : `in state ${show(actual)}`}${detail}. Reload it and try again.`,
    );
  }
}

/** The database accepted a write to a row, and left the row as it was. */
export class WriteIgnored extends FlowchartError {
  readonly code = 'WRITE_IGNORED';

  constructor(readonly className: string) {
    super(
      `The database ignored a write to a row of ${className}, so nothing was stored. ` +
        'Check the triggers and the row level security of its table.',
    );
  }
}

/** The state was asked of an entity whose query did not select the state column. */
export class StateNotLoaded extends FlowchartError {
  readonly code = 'STATE_NOT_LOADED';

  constructor(
    readonly className: string,
    readonly column: string,
  ) {
    super(
      `This ${className} was loaded without ${show(column)}. Add it to the query's selection, or reload it.`,
    );
  }
}

/** The database gave up on the transaction: a deadlock, a serialization failure or a lock that timed out. */
export class TransactionConflict extends FlowchartError {
  readonly code = 'TRANSACTION_CONFLICT';
  readonly retryable = true;

  constructor(cause: Error) {
    super(
      `The transaction met another and was rolled back (${cause.message}). It can be retried from its start.`,
      {
        cause,
      },
    );
  }
}

/** No work item, job, run, definition or record has this id. */
export class NotFound extends FlowchartError {
  readonly code = 'NOT_FOUND';
}

/** A job or run is not in a status that allows the call. */
export class InvalidStatus extends FlowchartError {
  readonly code = 'INVALID_STATUS';
}

/** An operation ended in a named failure, under `callOrThrow`. */
export class OperationFailed extends FlowchartError {
  readonly code = 'OPERATION_FAILED';

  constructor(
    readonly operation: string,
    readonly failure: {
      readonly code: string;
      readonly message: string;
      readonly details?: unknown;
      readonly step: string | null;
    },
    readonly undoErrors: readonly unknown[] = [],
  ) {
    super(
      `Operation ${show(operation)} failed${failure.step === null ? '' : ` at ${show(failure.step)}`}: ${failure.message}`,
    );
  }
}

/** A step or a wait outlasted its time limit. */
export class TimedOut extends FlowchartError {
  readonly code = 'TIMED_OUT';
}

/** A part of the library needs a package that is not installed, or is too old. */
export class MissingPeer extends FlowchartError {
  readonly code = 'MISSING_PEER';

  constructor(
    readonly part: string,
    readonly packages: readonly string[],
    options: { cause?: unknown; needs?: readonly string[]; install?: readonly string[] } = {},
  ) {
    const { needs = packages, install = packages } = options;
    super(`${part} needs ${needs.join(' and ')}. Run: npm install ${install.join(' ')}`, options);
  }
}

// A minifier renames classes but not keys. An error takes its name from its class, and so does a `rescue` code.
const CLASSES = {
  FlowchartError,
  InvalidDefinition,
  InvalidArgument,
  InvalidTransition,
  TransitionRefused,
  ChainTooLong,
  InvalidState,
  InvalidAction,
  InvalidInput,
  TransitionInProgress,
  InvalidWorkOwner,
  InvalidWorkDelegateAction,
  WorkNotLoaded,
  WorkNotOpen,
  WorkTaken,
  WorkForbidden,
  NotConnected,
  TablesOutdated,
  ValidationFailed,
  StaleState,
  WriteIgnored,
  StateNotLoaded,
  TransactionConflict,
  NotFound,
  InvalidStatus,
  OperationFailed,
  TimedOut,
  MissingPeer,
};
for (const [name, type] of Object.entries(CLASSES)) Object.defineProperty(type, 'name', { value: name });
