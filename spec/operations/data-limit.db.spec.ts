import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';

const MIB = 1024 * 1024;
/** Three bytes in UTF-8 for each character. */
const text = (mebibytes: number) => '語'.repeat(Math.floor((mebibytes * MIB) / 3));

const grow = operation('grow')
  .waitFor('go')
  .step('add', ({ data }) => ({ more: text(data.adds ?? 0), ...(data.edits && { text: `${data.text}!` }) }));
const db = useDatabase([], { flow: { operations: [grow] } });

async function finish({ id }: { id: string }) {
  await db.flow.runs.signal(id, 'go');
  await db.flow.jobs.runDue();
  return (await db.flow.runs.get(id))!;
}

/** Stores as the releases did that counted characters. */
async function countingCharacters<T>(store: () => Promise<T>) {
  const byteLength = Buffer.byteLength.bind(Buffer);
  const spy = jest
    .spyOn(Buffer, 'byteLength')
    .mockImplementation((value, encoding) =>
      typeof value === 'string' && value.includes('語') ? value.length : byteLength(value, encoding),
    );
  return await store().finally(() => spy.mockRestore());
}

it('counts the bytes of an input', async () => {
  await expect(db.flow.runs.launch(grow, { text: text(4.1) })).rejects.toThrow('4 MiB');
  await expect(db.flow.runs.schedule(grow, '@daily', { input: { text: text(4.1) } })).rejects.toThrow(
    '4 MiB',
  );
});

it('counts the bytes of what is stored together with those that a step adds', async () => {
  const run = await finish(await db.flow.runs.launch(grow, { text: text(3.9), adds: 0.2 }));
  expect(run.error?.message).toMatch(/"more" cannot be stored.*4 MiB/);
});

it('lets a run go on that was stored with more', async () => {
  const input = { text: text(4.1), edits: true };
  const run = await finish(await countingCharacters(() => db.flow.runs.launch(grow, input)));
  expect([run.status, run.data.text === `${input.text}!`]).toEqual(['completed', true]);
});

it('lets a schedule go on that was stored with more', async () => {
  await countingCharacters(() => db.flow.runs.schedule(grow, '@daily', { input: { text: text(4.1) } }));
  db.advance('1 day');
  await db.flow.jobs.runDue();
  const { items } = await db.flow.runs.list({ status: 'waiting' });
  expect((await finish(items[0])).status).toBe('completed');
});
