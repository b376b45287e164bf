import fc from 'fast-check';
import { type Action, type Removal, REMOVALS, SETTLED, STATES } from './entities';

/** The hook throws, or the statement with this number does. */
export type Fault = 'hook' | number | null;

export type Step = { copy: number; fault: Fault } & (
  | { kind: 'act' | 'actAndSave'; action: Action; removal?: Removal }
  | { kind: 'assign' | 'assignAndSave'; user: number }
  | { kind: 'edit' | 'note'; value: number }
  | { kind: 'setState'; state: string }
  | { kind: 'save' | 'reload' }
);

export type Level = 'READ UNCOMMITTED' | 'READ COMMITTED' | 'REPEATABLE READ' | 'SERIALIZABLE';

export interface Transaction {
  kind: 'transaction';
  commits: boolean;
  body: Command[];
  level?: Level;
  /** Steps that commit elsewhere, after this transaction's first read and before its body. */
  rivals?: Step[];
}

export type Command = Step | Transaction;

interface Choices {
  work: boolean;
  /** The chart has a hold and an automatic move. */
  holds?: boolean;
  /** A hook may remove the row. */
  removals?: boolean;
  /** Outermost transactions run at this level, and have rivals. */
  level?: Level;
}

export const COPIES = 3;

export function commands({ work, holds, removals, level }: Choices): fc.Arbitrary<Command[]> {
  const fault = fc.oneof(
    { weight: 3, arbitrary: fc.constant(null) },
    fc.constantFrom<Fault>('hook', 0, 1, 2, 3, 4, 5, 6, 7),
  );
  const step = (weight: number, kind: Step['kind'], fields = {}) => ({
    weight,
    arbitrary: fc.record({
      kind: fc.constant(kind),
      copy: fc.nat(COPIES - 1),
      fault,
      ...fields,
    }) as fc.Arbitrary<Command>,
  });
  const action = fc.constantFrom('forward', 'forward', 'forward', 'back', 'stay');
  const steps = [
    step(8, 'actAndSave', { action }),
    step(2, 'act', { action }),
    step(2, 'edit', { value: fc.nat(2) }),
    step(1, 'note', { value: fc.nat(9) }),
    step(1, 'setState', { state: fc.constantFrom(...STATES) }),
    step(4, 'save'),
    step(6, 'reload'),
    ...(work ? [step(1, 'assign', { user: fc.nat(2) }), step(3, 'assignAndSave', { user: fc.nat(2) })] : []),
    ...(holds
      ? [
          step(4, 'actAndSave', { action: fc.constant('hold') }),
          step(1, 'act', { action: fc.constant('hold') }),
          step(8, 'actAndSave', { action: fc.constant('resume') }),
          step(2, 'edit', { value: fc.constant(SETTLED) }),
        ]
      : []),
    ...(removals
      ? [step(4, 'actAndSave', { action, removal: fc.constantFrom(...Object.keys(REMOVALS)) })]
      : []),
  ];
  const command = (depth: number): fc.Arbitrary<Command> => {
    if (depth === 0) return fc.oneof(...steps);
    const body = fc.array(command(depth - 1), { minLength: 1, maxLength: 5 });
    return fc.oneof(...steps, {
      weight: 4,
      arbitrary: fc.record({ kind: fc.constant('transaction'), commits: fc.boolean(), body }),
    });
  };
  if (level) {
    const some = (arbitrary: fc.Arbitrary<Command>) => fc.array(arbitrary, { minLength: 1, maxLength: 4 });
    const transaction = fc.record({
      kind: fc.constant('transaction'),
      commits: fc.constantFrom(true, true, false),
      level: fc.constant(level),
      rivals: some(command(0)),
      body: some(command(1)),
    }) as fc.Arbitrary<Command>;
    return fc.array(fc.oneof(transaction, step(1, 'reload')), { minLength: 1, maxLength: 12, size: 'max' });
  }
  return fc.array(command(3), { minLength: 1, maxLength: 30, size: 'max' });
}
