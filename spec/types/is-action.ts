import { IsString } from 'class-validator';
import { isAction, withFlow } from 'typeorm-flowchart';

export class Reason {
  @IsString() text!: string;
}

export class Order extends withFlow(
  withFlow({ states: ['open', 'closed'], actions: ['close', 'reject'], inputs: { reject: Reason } }),
  { chart: 'payment', states: ['unpaid', 'paid'], actions: ['pay'] },
) {}

export async function handle(order: Order, name: string, value: unknown, input: unknown): Promise<unknown> {
  // @ts-expect-error any text is no action
  await order.processActionAndSave(name);
  if (isAction(order, value)) await order.processAction(value);
  if (!isAction(Order, name)) return name.length;
  const action: 'close' | 'reject' | 'pay' = name;
  await order.whyNot(action);
  // @ts-expect-error this class has no chart
  isAction(Reason, name);
  return order.processActionAndSave(name, { input });
}
