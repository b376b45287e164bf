export { operation } from './builder/operation';
// This type is exported because the declaration files of an application refer to it.
export type { Empty } from './builder/data-types';
export type { Operation } from './builder/operation-type';
export type { RetryOptions, StepOptions } from './builder/option-types';
export { command, type CommandOptions } from './command/command';
export type { CommandResult } from './command/run-process';
export type { HandlerContext, ReadContext, StepContext } from './context';
export type { Failure } from './failure';
export type { AnyOperation } from './is-operation';
export type { CallOptions, OperationResult, TraceEntry } from './result';
export { loadOperation } from './loading/load-operation';
export { participant, type ParticipantContext, type Participants } from './loading/participant';
export type { LoadOptions } from './loading/step-reader';
