import type { Run } from '../operations/durable/run-types';
import type { Mark } from './graph';
import type { DiagramOptions } from './options';

/** The kinds of entries that are no visit of a node. */
const NO_VISIT = /^(undo|on[A-Z].*|pause|resume)$/;

function withAncestors(path: string): string[] {
  const indexes = path.split('.');
  return indexes.map((_, last) => indexes.slice(0, last + 1).join('.'));
}

/** Where a run is, and how it got there. Nodes are named by their paths. */
export class RunTrail {
  /** Without a history only the position is known. */
  readonly known: boolean;
  private readonly outcomes = new Map<string, string>();
  private readonly positions = new Map<string, Mark>();
  private readonly left = new Set<string>();
  private readonly undone = new Set<string>();
  private readonly visits = new Map<string, number>();
  /** The most visits of any node inside it. */
  private readonly rounds = new Map<string, number>();

  constructor(
    readonly run: Pick<Run, 'position' | 'status'> | undefined,
    history: DiagramOptions['history'],
  ) {
    this.known = history !== undefined;
    for (const entry of history ?? []) {
      if (!('path' in entry)) continue;
      const { path, kind, status } = entry;
      if (status === 'undone') this.undone.add(path);
      if (NO_VISIT.test(kind)) continue;
      this.outcomes.set(path, status);
      if (status === 'completed' || status === 'skipped') this.left.add(path);
      this.enter(path);
    }
    for (const { path, state } of run?.position ?? []) {
      if (this.positions.get(path) !== 'failed')
        this.positions.set(path, state === 'failed' ? state : 'current');
      this.enter(path);
    }
  }

  /** Whether the run got to the node, or to one inside it. */
  reached(path: string): boolean {
    return this.rounds.has(path);
  }

  passed(path: string): boolean {
    return this.left.has(path);
  }

  /** Whether a node inside it was entered more than once. */
  looped(path: string): boolean {
    return (this.rounds.get(path) ?? 0) > 1;
  }

  outcome(path: string): string | undefined {
    return this.undone.has(path) ? 'undone' : this.outcomes.get(path);
  }

  /** A block that runs in one piece is the position of all its steps. */
  position(path: string): Mark | undefined {
    return withAncestors(path)
      .map((each) => this.positions.get(each))
      .find(Boolean);
  }

  mark(path: string): Mark | undefined {
    const outcome = this.outcomes.get(path);
    if (outcome === undefined || outcome === 'skipped') return this.position(path);
    return this.position(path) ?? (outcome === 'failed' ? 'failed' : 'visited');
  }

  private enter(path: string): void {
    const visits = (this.visits.get(path) ?? 0) + 1;
    this.visits.set(path, visits);
    for (const each of withAncestors(path)) {
      this.rounds.set(each, Math.max(visits, this.rounds.get(each) ?? 0));
    }
  }
}
