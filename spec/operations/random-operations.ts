import fc from 'fast-check';
import { operation } from 'typeorm-flowchart/operations';
import { EntitySchema } from 'typeorm';

/** A step writes +1 under its key and its undo -1, so what is written twice, or never, shows in the sum. */
export const Entry = new EntitySchema({
  name: 'Entry',
  columns: {
    id: { type: 'int', primary: true, generated: true },
    runId: { type: 'varchar', length: 36 },
    step: { type: 'varchar' },
    amount: { type: 'int' },
  },
  indices: [{ columns: ['runId'] }],
});

const write =
  (amount) =>
  async ({ manager, runId, stepKey }) => {
    const step = stepKey.replace(runId, '').replace('.undo', '');
    await manager
      .createQueryBuilder()
      .insert()
      .into(Entry)
      .values({ runId, step, amount })
      .updateEntity(false)
      .execute();
  };

const leaf = fc.oneof(
  { arbitrary: fc.constantFrom('write', 'pure', 'flaky', 'large', 'sleep', 'skip'), weight: 12 },
  fc.constant('fail'),
);
const BLOCKS = [
  'branch',
  'repeat',
  'each',
  'parallel',
  'first',
  'nested',
  'recover',
  'transaction',
  'detach',
];

function steps(depth) {
  const block = () =>
    fc.record({ kind: fc.constantFrom(...BLOCKS), left: steps(depth - 1), right: steps(depth - 1) });
  return fc.array(depth === 0 ? leaf : fc.oneof(leaf, block()), {
    minLength: 1,
    maxLength: depth === 0 ? 2 : 3,
  });
}

/** Plans whose result does not depend on which of two branches is quicker. */
export const plans = (depth) => steps(depth).filter((plan) => plan.some(({ kind }) => kind));

/** `calls` gets one line for each call of a step. */
export function build(name, plan, calls) {
  let count = 0;
  const next = (salt) => (context) => {
    calls.push(`${context.stepKey} ${context.attempt}`);
    const sum = (context.data.sum * 31n + BigInt(salt)) % 1_000_003n;
    return { sum, [`at${salt}`]: new Date(Number(sum)) };
  };

  function addLeaf(op, kind, within) {
    const label = `${kind} ${++count}`;
    const advance = next(count);
    const run = {
      write: async (context) => (await write(1)(context), advance(context)),
      large: (context) => ({ ...advance(context), text: `${context.data.sum}é`.repeat(400) }),
      async flaky(context) {
        await write(1)(context);
        if (context.attempt === 1 && !within.transaction) throw new Error('busy');
        return advance(context);
      },
      fail: async (context) => (within.loser ? undefined : (await write(1)(context), context.fail('no'))),
    }[kind];
    if (kind === 'sleep' && !within.transaction) return op.sleep('1m');
    const undo = kind === 'write' || kind === 'flaky' ? write(-1) : undefined;
    const skips = ({ data }) => kind === 'skip' && data.sum % 2n === 0n;
    return op.step(label, run ?? advance, { undo, unless: skips, retry: { attempts: 2, backoff: '1s' } });
  }

  function addBlock(op, { kind, left, right }, within) {
    const body = (list, more?) => (b) => add(b, list, { ...within, ...more });
    if (kind === 'branch') return op.branch(({ data }) => data.sum % 2n, body(left), body(right));
    if (kind === 'repeat') return op.repeat({ times: 2 }, body(left));
    if (kind === 'each')
      return op.each([1, 2], body(left), { concurrency: right.length, into: `all${++count}` });
    if (kind === 'transaction') return op.transaction(body(left, { transaction: true }));
    if (kind === 'parallel' || within.transaction) return op.parallel([body(left), body(right)]);
    if (kind === 'first')
      return op.parallel([(b) => body(right, { loser: true })(b).waitFor('never'), body(left)], {
        wait: 'first',
      });
    if (kind === 'detach' && !within.loser)
      return op.detach((b) => b.step('aside', (context) => void calls.push(context.stepKey)));
    const options = kind === 'recover' ? { onFailure: ({ recover }) => recover({ recovered: true }) } : {};
    return op.step(body(left)(operation(`inner ${++count}`)), options);
  }

  function add(op, list, within) {
    return list.reduce((all, item) => (item.kind ? addBlock : addLeaf)(all, item, within), op);
  }
  return add(operation(name), plan, {});
}
