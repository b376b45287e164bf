import 'reflect-metadata';
import { Type } from 'class-transformer';
import { IsEmail, IsInt, IsOptional, Min, ValidateNested } from 'class-validator';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow } from 'typeorm-flowchart';
import { useDatabase } from '../support/database';

class Line {
  @IsInt() @Min(1) quantity: number = 1;
}

class Voucher {
  @IsEmail() to!: string;
}

class Basket {
  @ValidateNested({ each: true })
  @Type(() => Line, { discriminator: { property: 'kind', subTypes: [{ name: 'voucher', value: Voucher }] } })
  lines!: Line[];
}

const seen = jest.fn((_input: unknown) => true);

@Entity()
@Flowchart({
  actions: {
    pay: { from: 'open', to: 'paid' },
    fill: { from: 'open', to: 'open', condition: (_, { input }) => seen(input) },
  },
})
class Cart extends withFlow(BaseEntity, {
  states: ['open', 'paid'],
  actions: ['pay', 'fill'],
  inputs: { fill: Basket },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('simple-json', { nullable: true })
  @IsOptional()
  @ValidateNested({ each: true })
  @Type(() => Line)
  lines?: Line[];
  @Column('simple-json', { nullable: true })
  @IsOptional()
  @ValidateNested({ each: true })
  @Type(() => Line)
  bySku?: Map<string, Line>;
}

useDatabase([Cart]);

async function loaded(fields: object): Promise<Cart> {
  return Cart.findOneByOrFail({ id: (await Object.assign(new Cart(), fields).save()).id });
}

describe("a class that class-transformer's @Type names", () => {
  it('judges the items of a JSON column, which stay plain', async () => {
    const cart = await loaded({ lines: [{ quantity: 2 }], bySku: { a: { quantity: 1 } } });
    expect(await cart.payAndSave()).toBe(true);
    expect(cart.lines).toStrictEqual([{ quantity: 2 }]);
    const wrong = await loaded({ lines: [{ quantity: 2 }, { quantity: 0 }], bySku: { a: { quantity: 0 } } });
    await expect(wrong.payAndSave()).rejects.toMatchObject({
      problems: [{ path: 'lines.1.quantity' }, { path: 'bySku.a.quantity' }],
    });
  });

  it("makes the items of an input's list instances, with their defaults", async () => {
    await new Cart().fill({ input: { lines: [{}, [{}]] as any } });
    expect((seen.mock.lastCall?.[0] as Basket).lines).toStrictEqual([new Line(), [new Line()]]);
  });

  it('refuses the wrong items of an input, by their subtype where they have one', async () => {
    const lines: any = [{ quantity: 0 }, { kind: 'voucher', to: 'nobody' }];
    await expect(new Cart().fill({ input: { lines } })).rejects.toMatchObject({
      problems: [{ path: 'lines.0.quantity' }, { path: 'lines.1.to' }],
    });
  });
});
