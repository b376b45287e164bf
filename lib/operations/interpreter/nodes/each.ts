import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { type Data, freeze, merge, NOTHING, omit, pick, seal } from '../../data';
import type { Behaviour } from '../behaviour';
import { changesOf, type Cursor } from '../cursor';
import { RESUME, SUSPEND } from '../instructions';
import type { Kept } from '../state';
import type { NodeOf } from '../../tree';
import { type ForkMemo, join, settleFork } from './fork';

/** Results go to the host in batches of this size, so that the state does not grow with the list. */
const BATCH = 16;

interface Results {
  recent: { index: number; changes: Data }[];
  older: Kept;
}

interface Memo extends ForkMemo {
  source: Readonly<{ list: readonly unknown[] }>;
  next: number;
  changes: Data;
  /** For each field, the item that set it. The last in the list wins, whichever ended last. */
  setBy: [field: string, index: number][];
  results: Results;
}

type EachCursor = Cursor<NodeOf<'each'>, Memo>;

function startItem(at: EachCursor): void {
  const { node, memo, strand } = at;
  const index = memo.next++;
  const own = seal({
    [node.as]: memo.source.list[index],
    ...(node.index !== undefined && { [node.index]: index }),
  });
  const data = merge(node.concurrency === 1 ? merge(strand.data, memo.changes) : strand.data, own);
  at.spawn(at.descend(0, index), { parent: strand.id, index, data });
}

async function gather({ memo, host }: EachCursor): Promise<readonly Data[]> {
  const all = memo.source.list.map(() => NOTHING);
  let batch: Results | null = memo.results;
  while (batch) {
    for (const { index, changes } of batch.recent) all[index] = changes;
    batch = batch.older === null ? null : await host.fetch<Results>(batch.older);
  }
  return seal(all);
}

export const each: Behaviour<NodeOf<'each'>, Memo> = {
  async enter(at) {
    const list = await at.node.list(at.readContext);
    if (!Array.isArray(list)) {
      throw new InvalidArgument(`"${at.node.name}" goes over a list, and was given ${describeValue(list)}.`);
    }
    const source = freeze({ list });
    at.host.check(source);
    at.memo = { source, next: 0, changes: NOTHING, setBy: [], results: { recent: [], older: null } };
    return RESUME;
  },
  collect(at, branch, exit) {
    const { memo, node } = at;
    if (memo.settled) return;
    const index = branch.index as number;
    const changes = changesOf(branch);
    const setBy = new Map(memo.setBy);
    const latest = Object.keys(omit(changes, [node.as])).filter((field) => (setBy.get(field) ?? -1) < index);
    for (const field of latest) setBy.set(field, index);
    memo.setBy = [...setBy];
    memo.changes = merge(memo.changes, pick(changes, latest));
    if (node.into !== undefined && memo.results.recent.push({ index, changes }) === BATCH) {
      memo.results = { recent: [], older: at.host.keep(memo.results) };
    }
    if (exit) settleFork(at, exit);
  },
  async resume(at) {
    const { memo, node, strand } = at;
    while (!memo.settled && memo.next < memo.source.list.length && strand.branches < node.concurrency)
      startItem(at);
    if (strand.branches > 0) return SUSPEND;
    if (node.into === undefined || memo.settled) return join(at, memo.changes);
    return join(at, merge(memo.changes, seal({ [node.into]: await gather(at) })));
  },
};
