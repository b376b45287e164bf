/** One contender, ready in a process of its own. */
export interface Runner {
  /** Untimed, before each round. */
  prepare?(): Promise<void> | void;
  /** The timed round. Resolves how many units of work it did. */
  run(): Promise<number>;
  /** Untimed, after each round. Throws unless the work was really done. It may resolve the bytes that the round kept. */
  check(): Promise<number | void> | number | void;
  close?(): Promise<void>;
}

/** A ratio to print. */
export interface Ratio {
  readonly of: string;
  /** Of several, the fastest. */
  readonly to: string | readonly string[];
  /** `speed` must be at least its bounds; `time` and `memory` at most. Default: `speed`. */
  readonly measure?: 'speed' | 'time' | 'memory';
  readonly must?: number;
  readonly aim?: number;
}

export interface Case {
  readonly name: string;
  /** What `run` counts, as in "moves". */
  readonly unit: string;
  readonly contenders: Readonly<Record<string, () => Promise<Runner>>>;
  readonly ratios: readonly Ratio[];
  /** Counted rounds, after the warm-up. Default: 7. */
  readonly rounds?: number;
  /** Uncounted rounds, for a case whose tables grow and must be of one size for all. Default: six seconds' worth. */
  readonly warmUpRounds?: number;
  /** Ends each phase early, after the round that passes this time. The contenders then warm up side by side. */
  readonly seconds?: { readonly warmUp: number; readonly counted: number };
  /** What differs under `npm run bench -- quick`, which runs only the cases that have this. */
  readonly quick?: Partial<Pick<Case, 'contenders' | 'ratios' | 'seconds'>>;
}
