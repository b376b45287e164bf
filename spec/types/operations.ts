import { IsInt } from 'class-validator';
import { type Flow, withFlow } from 'typeorm-flowchart';
import { command, loadOperation, operation, participant } from 'typeorm-flowchart/operations';
import { z } from 'zod';

type Same<A, B> = [A, keyof A] extends [B, keyof B]
  ? [B, keyof B] extends [A, keyof A]
    ? true
    : false
  : false;
const is =
  <Expected>() =>
  <Actual>(_value: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]): void =>
    undefined;

class CheckoutInput {
  @IsInt() total!: number;
}

export const checkout = operation('checkout', { input: CheckoutInput, deps: { rate: 2 } })
  .step('reserve', ({ data, deps }) => Promise.resolve({ hold: `h${data.total * deps.rate}` }), {
    undo: ({ data }) => is<string>()(data.hold),
  })
  .step('charge', ({ data, fail }) => (data.total > 0 ? { paid: true } : fail('empty_order')))
  .step('maybe', () => ({ gift: 1 }), { if: ({ data }) => data.paid })
  .step('early', ({ data, finish }) => (data.paid ? finish() : { sure: 1 }))
  .step('sometimes', ({ data }) => (data.paid ? { some: 1 } : undefined))
  .step('retype', ({ data }) => ({ hold: data.hold.length }))
  .step('read', ({ data }) => {
    is<
      Readonly<{ total: number; hold: number; paid: boolean; gift?: number; sure: number; some?: number }>
    >()(data);
    // @ts-expect-error No earlier step makes it.
    void data.parcel;
    // @ts-expect-error The data is frozen.
    data.total = 1;
  });

export async function results(): Promise<void> {
  const result = await checkout.call({ total: 1 }, { deps: { rate: 3 } });
  if (result.ok) is<number>()(result.data.hold);
  else is<string>()(result.error.code);
  // @ts-expect-error The input has the wrong type.
  await checkout.call({ total: '1' });
  // @ts-expect-error There is no such dependency.
  await checkout.call({ total: 1 }, { deps: { rat: 3 } });

  const typed = operation('typed', {
    input: z.object({ a: z.number(), b: z.string().default('') }),
    output: z.object({ c: z.number() }),
  });
  is<Readonly<{ c: number }>>()(
    await typed.step('c', ({ data }) => ({ c: data.b.length })).callOrThrow({ a: 1 }),
  );
  // @ts-expect-error The input lacks a field.
  await typed.call({});
  await operation('none').call();
  await loadOperation('').call({ any: 'field' });
}

// @ts-expect-error With no input there are no fields.
operation('empty').step('read', ({ data }) => data.anything);
// @ts-expect-error The option is misspelt.
operation('options').step('a', () => 1, { udno: () => 1 });
// @ts-expect-error The option is misspelt, beside one that is right.
operation('options').step('a', () => 1, { timeout: '1s', udno: () => 1 });

operation('scratch')
  .step('a', () => ({ pin: 1, kept: 1 }), { scratch: ['pin'] })
  .step('b', ({ data }) => data.pin)
  // @ts-expect-error It is gone after the next step.
  .step('c', ({ data }) => data.kept + data.pin);

const price = operation<{ sku: string }>('price').step('look', () => ({ price: 1 }));
operation<{ sku: string; other: 1 }>('outer')
  .step(price)
  .step('again', price)
  .step('read', ({ data }) => is<number>()(data.price));
operation<{ code: string }>('mapped')
  .step(price, { input: ({ data }) => ({ sku: data.code }) })
  .step('named', price, { input: ({ data }) => ({ sku: data.code }) })
  .step('read', ({ data }) => is<number>()(data.price));
// @ts-expect-error The data lacks its input.
operation<{ code: string }>('lacking').step(price);

export const blocks = operation<{ files: string[]; size: 's' | 'l' }>('blocks')
  .parallel([(b) => b.step('a', () => ({ a: 1 })), (b) => b.step('b', ({ data }) => ({ b: data.size }))])
  .parallel(
    { x: (b) => b.step('x', () => ({ x: 1 })), y: (b) => b.step('y', () => ({ y: 1 })) },
    { wait: 'first' },
  )
  .branch(
    ({ data }) => data.a > 0,
    (b) => b.step('c', () => ({ c: 1, d: 1 })),
    (b) => b.step('c', () => ({ c: 2 })),
  )
  .branch('size', { s: (b) => b.step('e', () => ({ e: 1 })) })
  .branch(
    ({ data }) => data.a,
    (b) => b.step('g', () => ({ g: 1 })),
  )
  .repeat((b) => b.step('poll', () => ({ ready: true })), { until: ({ data }) => data.ready })
  .repeat({ until: ({ data }) => data.a > 3 }, (b) => b.step('count', ({ data }) => ({ a: data.a + 1 })))
  .each('files', (b) => b.step('size', ({ data }) => ({ bytes: data.file.length + data.i })), {
    as: 'file',
    index: 'i',
    into: 'sizes',
  })
  .each(
    ({ data }) => data.sizes,
    (b) => b.step('log', ({ data }) => is<number>()(data.item.bytes)),
  )
  .transaction((b) => b.step('save', () => ({ id: 1 })))
  .step('list', command(['ls'], { into: 'listing' }))
  .step(command(['ls']))
  .waitFor<{ parcel: string }>('shipped', { timeout: '3 days' })
  .waitFor('paid', { input: z.object({ sum: z.number() }), into: 'payment' })
  .assign('approve', { group: 'finance', input: z.object({ approved: z.boolean() }), byInto: 'approver' })
  .step('read', ({ data }) => {
    is<[number, number, number, boolean]>()([data.a, data.c, data.id, data.ready] as [
      typeof data.a,
      typeof data.c,
      typeof data.id,
      typeof data.ready,
    ]);
    is<'s' | 'l'>()(data.b);
    is<number | undefined>()(data.x);
    is<number | undefined>()(data.d);
    is<number | undefined>()(data.e);
    is<number | undefined>()(data.g);
    is<{ bytes: number }[]>()(data.sizes);
    is<string>()(data.listing.stdout + data.command.stderr + data.parcel);
    is<number>()(data.payment.sum);
    is<boolean>()(data.approved);
    is<object>()(data.approver);
    // @ts-expect-error The item belongs to the loop.
    void data.file;
  });

class Order extends withFlow({ states: ['open', 'closed'], actions: ['close'] }) {}
const closing = operation<{ order: Order; n: number }>('closing');
closing.action('order', 'close').action(({ data }) => data.order, 'close');
// @ts-expect-error The action is misspelt.
closing.action('order', 'clsoe');
// @ts-expect-error The field holds no entity.
closing.action('n', 'close');

participant({ params: z.object({ text: z.string() }), run: ({ params }) => is<string>()(params.text) });
loadOperation('', {
  participants: { plain: ({ params, data }) => [params.a, data.b], price, run: command(['ls']) },
});

// A long operation stays within the compiler's limit on depth.
operation('long')
  .step('s0', () => ({ f0: 0 }))
  .step('s1', () => ({ f1: 1 }))
  .step('s2', () => ({ f2: 2 }))
  .step('s3', () => ({ f3: 3 }))
  .step('s4', () => ({ f4: 4 }))
  .step('s5', () => ({ f5: 5 }))
  .step('s6', () => ({ f6: 6 }))
  .step('s7', () => ({ f7: 7 }))
  .step('s8', () => ({ f8: 8 }))
  .step('s9', () => ({ f9: 9 }))
  .step('s10', () => ({ f10: 10 }))
  .step('s11', () => ({ f11: 11 }))
  .step('s12', () => ({ f12: 12 }))
  .step('s13', () => ({ f13: 13 }))
  .step('s14', () => ({ f14: 14 }))
  .step('s15', () => ({ f15: 15 }))
  .step('s16', () => ({ f16: 16 }))
  .step('s17', () => ({ f17: 17 }))
  .step('s18', () => ({ f18: 18 }))
  .step('s19', () => ({ f19: 19 }))
  .step('s20', () => ({ f20: 20 }))
  .step('s21', () => ({ f21: 21 }))
  .step('s22', () => ({ f22: 22 }))
  .step('s23', () => ({ f23: 23 }))
  .step('s24', () => ({ f24: 24 }))
  .step('s25', () => ({ f25: 25 }))
  .step('s26', () => ({ f26: 26 }))
  .step('s27', () => ({ f27: 27 }))
  .step('s28', () => ({ f28: 28 }))
  .step('s29', () => ({ f29: 29 }))
  .step('read', ({ data }) => is<number>()(data.f0 + data.f29));

export async function durable(flow: Flow): Promise<void> {
  const run = await flow.runs.launch(checkout, { total: 1 }, { key: 'a' });
  is<number | undefined>()(run.data.hold);
  await flow.runs.launch(operation('none'));
  await flow.runs.launch('by-name', { any: 1 });
  // @ts-expect-error The input has the wrong type.
  await flow.runs.launch(checkout, { total: '1' });
  // @ts-expect-error The input is missing.
  await flow.runs.launch(price);
  // @ts-expect-error There is no such status.
  await flow.runs.wait(run.id, { for: 'done' });
}
