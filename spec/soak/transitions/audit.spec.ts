import { type Attempt, audit, type StoredRow } from './audit';

const history = [
  { from: null, to: 'red', note: null },
  { from: 'red', to: 'green', note: 'a' },
  { from: 'green', to: 'amber', note: 'b' },
];
const row: StoredRow = { name: 'Light 1', state: 'amber', version: 3, hooked: true, history };
const told: Attempt[] = [
  { token: 'a', outcome: 'moved' },
  { token: 'b', outcome: 'unknown' },
  { token: 'c', outcome: 'refused' },
  { token: 'd', outcome: 'unknown' },
];
const withMove = (from: string, to: string, note: string) => ({
  row: { state: to, version: 4, history: [...history, { from, to, note }] },
  receipts: ['a', 'b', note],
});

it('passes a sound race, whichever way a cut-off call went', () => {
  expect(audit(told, [row], ['a', 'b'])).toEqual([]);
});

it.each<[string, { row?: Partial<StoredRow>; told?: Attempt[]; receipts?: string[] }]>([
  ['leaves a state that the row was not in', withMove('green', 'amber', 'e')],
  ['is stored 2 times', withMove('amber', 'red', 'a')],
  ['was refused, and is stored', withMove('amber', 'red', 'c')],
  ['moved, and is not stored', { told: [{ token: 'e', outcome: 'moved' }] }],
  ['does not end in its state', { row: { state: 'red' } }],
  ['has version 4', { row: { version: 4 } }],
  ['has 1 moves and 0 receipts', { receipts: ['a'] }],
  ['has 0 moves and 1 receipts', { receipts: ['a', 'b', 'c'] }],
])('reports "%s"', (fault, given) => {
  const faults = audit(given.told ?? told, [{ ...row, ...given.row }], given.receipts ?? ['a', 'b']);
  expect(faults).toEqual([expect.stringContaining(fault)]);
});
