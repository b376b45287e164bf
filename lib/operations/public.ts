export type { FlowDefinitions } from './durable/definitions';
export type { FlowRuns } from './durable/flow-runs';
export type {
  KnownOperation,
  Run,
  RunCall,
  RunEvent,
  RunFailure,
  RunFilter,
  RunHistoryOptions,
  RunLaunchOptions,
  RunPosition,
  RunSignalOptions,
  RunStatus,
  RunStep,
  RunWaitOptions,
  Schedule,
  ScheduleOptions,
  StoredDefinition,
} from './durable/run-types';
