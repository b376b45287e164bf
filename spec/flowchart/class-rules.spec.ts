import 'reflect-metadata';
import {
  IsDate,
  IsInt,
  IsOptional,
  Min,
  MinLength,
  ValidateBy,
  ValidateNested,
  ValidatePromise,
} from 'class-validator';
import { Flowchart, InvalidInput, withFlow } from 'typeorm-flowchart';
import * as v from 'valibot';
import { z } from 'zod';

function orderTaking(schema: any): any {
  @Flowchart({ actions: { close: { from: 'open', to: 'closed' } } })
  class Order extends withFlow({
    states: ['open', 'closed'],
    actions: ['close'],
    inputs: { close: schema },
  }) {}
  return new Order();
}

/** The paths of the fields that the schema refuses. */
const refusedBy = (schema: unknown, input: unknown): Promise<string[]> =>
  orderTaking(schema)
    .close({ input })
    .then(
      () => [],
      (error: InvalidInput) => error.problems?.map(({ path }) => path) ?? Promise.reject(error),
    );

class Line {
  @IsInt() @Min(1) quantity!: number;
}
const line = (quantity: number) => Object.assign(new Line(), { quantity });

describe('a nested value in an input class', () => {
  class Basket {
    @ValidateNested({ each: true }) lines!: Line[];
  }

  it('passes when nothing tells its class', async () => {
    const odd = [JSON.parse('{ "constructor": null }'), Object.create(null)];
    expect(await refusedBy(Basket, { lines: [{ quantity: 2 }, ...odd] })).toEqual([]);
  });

  it('is checked by the rules of its own class', async () => {
    expect(await refusedBy(Basket, { lines: [line(2), line(0)] })).toEqual(['lines.1.quantity']);
    expect(await refusedBy(Basket, { lines: new Set([line(0)]) })).toEqual(['lines.0.quantity']);
  });

  it('is refused when it is no object', async () => {
    expect(await refusedBy(Basket, { lines: [7] })).toEqual([expect.stringMatching(/^lines\.0/)]);
  });

  it('is checked by its declared class inside an instance that the caller made', async () => {
    class Slot {
      @IsDate() at!: Date;
    }
    class Booking {
      @ValidateNested() slot!: Slot;
    }
    const booking = (at: unknown) => Object.assign(new Booking(), { slot: { at } });
    expect(await refusedBy(Booking, booking(new Date(0)))).toEqual([]);
    expect(await refusedBy(Booking, booking(new Date(0).toJSON()))).toEqual(['slot.at']);
  });

  it('is checked once, however many others hold it', async () => {
    const validate = jest.fn((name) => name !== 'bad');
    class Person {
      @ValidateBy({ name: 'named', validator: { validate } }) name!: string;
      @IsOptional() @ValidateNested() left?: Person;
      @IsOptional() @ValidateNested() right?: Person;
    }
    const ring: any[] = Array.from({ length: 40 }, (_, n) => ({ name: n === 1 ? 'bad' : 'good' }));
    ring.forEach((person, n) => (person.left = person.right = ring[(n + 1) % 40]));
    expect(await refusedBy(Person, ring[0])).toEqual(['left.name']);
    expect(validate).toHaveBeenCalledTimes(40);
  });

  it('lets the move end without a pause while no rule is asynchronous', async () => {
    const order = orderTaking(Basket);
    const moved = order.close({ input: { lines: [line(1)] } });
    expect(order.isClosed()).toBe(true);
    await moved;
  });
});

describe('a rule that answers with a promise', () => {
  const Later = (name: string, each = false) =>
    ValidateBy({ name, validator: { validate: (value) => Promise.resolve(value === 'good') } }, { each });

  it.each(['isEmail', 'min', 'isDefined', 'unique'])('is awaited when it is named %s', async (name) => {
    class Input {
      @Later(name) one!: string;
      @Later(name, true) many!: string[];
    }
    expect(await refusedBy(Input, { one: 'good', many: ['good'] })).toEqual([]);
    expect(await refusedBy(Input, { one: 'bad', many: ['good', 'bad'] })).toEqual(['one', 'many']);
  });

  it('is awaited behind a promised value', async () => {
    class Input {
      @ValidatePromise()
      @ValidateBy({
        name: 'slow',
        validator: { validate: () => new Promise((end) => setImmediate(end, false)) },
      })
      code!: Promise<string>;
    }
    expect(await refusedBy(Input, { code: Promise.resolve('bad') })).toEqual(['code']);
  });
});

describe('a missing input', () => {
  class Reason {
    @MinLength(3) reason!: string;
  }

  it.each([
    ['class-validator', Reason, ['reason']],
    ['zod', z.object({ reason: z.string() }), ['']],
    ['valibot', v.object({ reason: v.string() }), ['']],
  ])('names the action and shows how to pass one, with %s', async (_, schema, paths) => {
    await expect(orderTaking(schema).close()).rejects.toThrow(
      'The input of Order.close is invalid. "close" needs an input. Pass it as close({ input: … })',
    );
    expect(await refusedBy(schema, undefined)).toEqual(paths);
  });

  it('is no fault where the schema needs none', async () => {
    expect(await orderTaking(z.string().optional()).close()).toBe(true);
  });
});
