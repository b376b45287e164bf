export { operation } from './language/builder/operation';
// This type is exported because the declaration files of an application refer to it.
export type { Empty } from './language/builder/data-types';
export type { Operation } from './language/builder/operation-type';
export type { RetryOptions, StepOptions } from './language/builder/option-types';
export { command, type CommandOptions } from './language/command/command';
export type { CommandResult } from './language/command/run-process';
export type { HandlerContext, ReadContext, StepContext } from './context';
export type { Failure } from './failure';
export type { AnyOperation } from './is-operation';
export type { CallOptions, OperationResult, TraceEntry } from './result';
export { loadOperation } from './language/loading/load-operation';
export { participant, type ParticipantContext, type Participants } from './language/loading/participant';
export type { LoadOptions } from './language/loading/step-reader';
