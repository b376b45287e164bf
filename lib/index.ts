import { install } from './runtime/install';

install();

export * from './errors';
export type { ChartProblem } from './flowchart/chart-problems';
export { Flowchart } from './flowchart/flowchart';
export {
  type ActionOf,
  type ActorOf,
  type AnyCharted,
  type AnyClass,
  type Charted,
  type ChartNameOf,
  type ChartStateOf,
  type DelegateOf,
  type FlowNames,
  flowTypes,
  type InputOf,
  type OwnerOf,
  type ParentOf,
  type State,
  type StateOf,
  type StateOrParentOf,
} from './flowchart/names';
export type { FlowchartOptions, FlowstateOptions, Hook } from './flowchart/options';
export { refuse } from './flowchart/refuse';
export type { Schema, SchemaInput, SchemaOutput } from './flowchart/schema';
export type {
  BackgroundTransition,
  Call,
  FlowServices,
  Transition,
  TransitionAttempt,
} from './flowchart/transition';
export type { DeclaredHooks, Flowprocessor } from './flowchart/tree';
export type { ValidationOptions } from './flowchart/validation/options';
export type * from './jobs/public';
export {
  type ChartDescription,
  describeChart,
  type StateDescription,
  type TransitionDescription,
} from './mixin/describe-chart';
export { isAction } from './mixin/is-action';
// A user's declaration files name these.
export type {
  AllNames,
  FlowClass,
  FlowInstance,
  FlowMembers,
  HasFlowprocessor,
  HasWorkprocessor,
  Marked,
  NamedChartMembers,
  OwnAction,
  OwnCharts,
  OwnState,
  UnnamedChartMembers,
  WorkMembers,
} from './mixin/types';
export { withFlow } from './mixin/with-flow';
export { workDone } from './mixin/work-done';
export type * from './operations/public';
export { connectFlowchart } from './runtime/connect-flowchart';
export type * from './runtime/flow';
export { type PlainEntity, toPlain, type ToPlainOptions } from './runtime/to-plain';
export type { TransitionEvent } from './storage/history/announce-move';
export type { HistoryEntry } from './storage/history/read-history';
export type { BulkCounts, BulkOptions, BulkResult } from './storage/saving/bulk';
export { inState } from './storage/reading/in-state';
export { flowchartEntities } from './storage/tables/flowchart-entities';
export type { TenantCall, TenantKey } from './storage/tenancy';
export type { WorkEvent } from './storage/changes/compute-tasks';
export { type BusinessCalendar, businessCalendar, type BusinessCalendarOptions } from './time/calendar';
export type { Clock } from './time/clock';
export type { Duration } from './time/duration';
export type * from './upkeep/types';
export type * from './work/public';
export type * from './workchart/options';
export type { Sla, SlaStatus } from './workchart/sla';
export type { Assignment, WorkStatus } from './workchart/task';
export type { CurrentOwners, Workprocessor } from './workchart/tree';
export type { Vote } from './workchart/votes';
export { Workchart } from './workchart/workchart';
