import fc from 'fast-check';
import { type Action, STATES } from './entities';

/** The hook throws, or the statement with this number does. */
export type Fault = 'hook' | number | null;

export type Step = { copy: number; fault: Fault } & (
  | { kind: 'act' | 'actAndSave'; action: Action }
  | { kind: 'assign' | 'assignAndSave'; user: number }
  | { kind: 'edit' | 'note'; value: number }
  | { kind: 'setState'; state: string }
  | { kind: 'save' | 'reload' }
);

export type Command = Step | { kind: 'transaction'; commits: boolean; body: Command[] };

export const COPIES = 3;

export function commands({ work }: { work: boolean }): fc.Arbitrary<Command[]> {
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
  ];
  const command = (depth: number): fc.Arbitrary<Command> => {
    if (depth === 0) return fc.oneof(...steps);
    const body = fc.array(command(depth - 1), { minLength: 1, maxLength: 5 });
    return fc.oneof(...steps, {
      weight: 4,
      arbitrary: fc.record({ kind: fc.constant('transaction'), commits: fc.boolean(), body }),
    });
  };
  return fc.array(command(3), { minLength: 1, maxLength: 30, size: 'max' });
}
