import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

function linesOf(sample: string) {
  const args = ['-r', './scripts/register.js', `samples/operations/${sample}`];
  const options = { cwd: join(__dirname, '../..'), encoding: 'utf8', timeout: 50_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return stdout.trim().split(/\n\s*/);
}

test('the checkout gives its stock back when the card is declined', () => {
  expect(linesOf('checkout.ts')).toEqual([
    'Paid 72 on visa',
    'reserve completed, price completed, discount completed, charge completed',
    'lamps in stock: 1',
    'card_declined: The card has expired.',
    'reserve completed, price completed, discount skipped, charge failed, reserve undone',
    'lamps in stock: 1',
    'out_of_stock: Only 1 left.',
    'reserve failed',
    'lamps in stock: 1',
  ]);
});

test('the fulfilment ships one order, and undoes the other at its timeout', () => {
  expect(linesOf('fulfilment.ts')).toEqual([
    'A large order waits for a person, and then for the courier.',
    'order 1: after 1 hour it is paid, and its run is waiting (approve)',
    'order 1: packed',
    'order 1: invoiced',
    'order 1: after 1 day it is paid, and its run is waiting (collected)',
    'order 1: after 1 minute it is shipped, and its run is completed',
    'A small order needs no approval, but nobody collects it.',
    'order 2: packed',
    'order 2: invoiced',
    'order 2: refunded',
    'order 2: unpacked',
    'order 2: after 4 days it is cancelled, and its run is failed (timeout)',
  ]);
});

test('the pipeline cleans up after a failure, and then makes its archive', () => {
  expect(linesOf('pipeline.ts')).toEqual([
    expect.stringMatching(/^command_failed: "sort" exited with 2/),
    'After the undo, the folder holds: fruit.txt, nuts; and seeds.txt',
    'The archive holds: sorted/, sorted/fruit.txt.gz, sorted/nuts; and seeds.txt.gz',
  ]);
});
