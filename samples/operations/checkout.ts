// A checkout in memory, whose finished steps are undone when a later one fails.
import { IsInt, IsString, Min } from 'class-validator';
import { operation } from 'typeorm-flowchart/operations';

class Cart {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity = 1;
  @IsString() card!: string;
}

class CardDeclined extends Error {}

const shop = {
  stock: new Map([['lamp', 3]]),
  price: 40,
  charge(card: string, amount: number): string {
    if (card === 'expired') throw new CardDeclined('The card has expired.');
    return `${amount} on ${card}`;
  },
  adjust(sku: string, change: number): void {
    this.stock.set(sku, (this.stock.get(sku) ?? 0) + change);
  },
};

const checkout = operation('checkout', { input: Cart, deps: { shop } })
  .step(
    'reserve',
    ({ data, deps, fail }) => {
      const left = deps.shop.stock.get(data.sku) ?? 0;
      if (left < data.quantity) fail('out_of_stock', `Only ${left} left.`);
      deps.shop.adjust(data.sku, -data.quantity);
    },
    { undo: ({ data, deps }) => deps.shop.adjust(data.sku, data.quantity) },
  )
  .step('price', ({ data, deps }) => ({ total: data.quantity * deps.shop.price }))
  .step('discount', ({ data }) => ({ total: data.total * 0.9 }), { if: ({ data }) => data.quantity > 1 })
  .step('charge', ({ data, deps }) => ({ receipt: deps.shop.charge(data.card, data.total) }), {
    rescue: { card_declined: CardDeclined },
  });

async function main(): Promise<void> {
  const carts = [
    { sku: 'lamp', quantity: 2, card: 'visa' },
    { sku: 'lamp', card: 'expired' },
    { sku: 'lamp', quantity: 5, card: 'visa' },
  ];
  for (const cart of carts) {
    const result = await checkout.call(cart);
    console.log(result.ok ? `Paid ${result.data.receipt}` : `${result.error.code}: ${result.error.message}`);
    console.log(`  ${result.trace.map(({ step, status }) => `${step} ${status}`).join(', ')}`);
    console.log(`  lamps in stock: ${shop.stock.get('lamp')}`);
  }
}

void main();
