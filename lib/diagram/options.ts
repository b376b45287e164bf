import type { AnyClass, Charted, State } from '../flowchart/names';
import type { Run } from '../operations/durable/run-types';
import type { AnyOperation } from '../operations/is-operation';
import type { TraceEntry } from '../operations/result';
import type { HistoryEntry } from '../storage/history/read-history';

/** A class with a chart, an instance of one, an operation, or a run as `flow.runs.get` gives it. */
export type DiagramSubject = AnyClass<Charted> | Charted | AnyOperation | Run<unknown>;

/** What `toMermaid`, `toDot` and `toSvg` take. */
export interface DiagramOptions {
  /** Which of a class's charts to draw. Default: the unnamed one, else the first. */
  readonly chart?: string;
  /** The path to highlight: from `flow.history`, from `flow.runs.history`, or the `trace` of a call. */
  readonly history?:
    | readonly Pick<HistoryEntry, 'chart' | 'action' | 'from' | 'to'>[]
    | readonly Pick<TraceEntry, 'path' | 'kind' | 'status'>[];
  /** A number to show on each state, as `flow.countByState` gives them. */
  readonly counts?: Readonly<Partial<Record<State, number>>>;
  /** Where a state links to, in SVG and DOT: a relative address, or one with http or https. */
  readonly link?: (state: State) => string | undefined;
  /** Default: `right` for a chart, `down` for an operation. */
  readonly direction?: 'right' | 'down';
  /** The accessible name. Default: the name of the class or operation. */
  readonly title?: string;
}
