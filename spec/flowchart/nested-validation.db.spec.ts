import 'reflect-metadata';
import { IsDate, IsInt, IsOptional, IsString, Min, MinLength, ValidateNested } from 'class-validator';
import { BaseEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, ValidationFailed, withFlow } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { useDatabase } from '../support/database';

class Delivery {
  @IsDate() at!: Date;
  @MinLength(2) city!: string;
}

@Entity()
class Shop extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: '' }) name!: string;
}

@Entity()
class Customer extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @MinLength(2) name!: string;
}

@Entity()
@Flowchart({ actions: { pay: { from: '*', to: 'paid' } } })
class Sale extends withFlow(BaseEntity, { states: ['open', 'paid'], actions: ['pay'] }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('simple-json', { nullable: true }) @IsOptional() @ValidateNested({ each: true }) lines?: object[];
  @Column('simple-json', { nullable: true }) @IsOptional() @ValidateNested() delivery?: Delivery;
  @ManyToOne(() => Shop) @ValidateNested() shop?: Shop;
  @ManyToOne(() => Customer) @ValidateNested() customer?: Customer;
  @Column({ nullable: true }) payerId?: number;
  @ManyToOne(() => Customer) @IsOptional() @ValidateNested() payer?: Promise<Customer>;
  @OneToMany(() => Item, (item) => item.sale, { cascade: true })
  @ValidateNested({ each: true })
  items?: Item[];
}

@Entity()
class Item extends BaseEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column() @IsInt() @Min(1) quantity!: number;
  @ManyToOne(() => Sale, (sale) => sale.items) @ValidateNested() sale?: Sale;
}

class Login {
  @IsString() user!: string;
  @IsString() password!: string;
}
class Connect {
  @ValidateNested() login!: Login;
}
const connect = operation('connect', { input: Connect }).step('greet', ({ data }) => ({
  who: data.login.user,
}));

const db = useDatabase([Shop, Customer, Sale, Item], { flow: { operations: [connect] } });

async function loaded(fields: object = {}, find: object = {}): Promise<Sale> {
  const { id } = await Object.assign(new Sale(), fields).save();
  return Sale.findOneOrFail({ where: { id }, ...find });
}

/** The paths of the fields that keep the sale from moving. */
const refusedOf = (sale: Sale): Promise<string[]> =>
  sale.payAndSave().then(
    () => [],
    (error: ValidationFailed) => error.problems?.map(({ path }) => path) ?? Promise.reject(error),
  );

describe('@ValidateNested on a JSON column', () => {
  it('passes loaded values whose class is not known', async () => {
    const sale = await loaded({ lines: [{ quantity: 2 }] });
    expect(await sale.payAndSave()).toBe(true);
    expect((await Sale.findOneByOrFail({ id: sale.id })).currentState).toBe('paid');
  });

  it('judges a loaded value by its declared class, dates included, and leaves it as it is', async () => {
    const sale = await loaded({ delivery: { at: new Date(0), city: 'Bari' } });
    expect(await refusedOf(sale)).toEqual([]);
    expect(sale.delivery).toStrictEqual({ at: '1970-01-01T00:00:00.000Z', city: 'Bari' });
    expect(await refusedOf(await loaded({ delivery: { at: 'soon', city: '' } }))).toEqual([
      'delivery.at',
      'delivery.city',
    ]);
  });
});

describe('@ValidateNested on a relation', () => {
  it('passes an entity that has no rules', async () => {
    const shop = await new Shop().save();
    expect(await refusedOf(await loaded({ shop }, { relations: { shop: true } }))).toEqual([]);
  });

  it('judges a stored entity by what is loaded of it', async () => {
    const customer = await Customer.create({ name: 'x' }).save();
    const relations = { customer: true };
    const select = { id: true, processStatus: true, customer: { id: true } };
    expect(await refusedOf(await loaded({ customer }, { relations }))).toEqual(['customer.name']);
    expect(await refusedOf(await loaded({ customer }, { relations, select }))).toEqual([]);
    expect(await refusedOf(Object.assign(await loaded(), { customer: { id: customer.id } }))).toEqual([]);
  });

  it("judges a new plain object whole, by the relation's class", async () => {
    const sale = Object.assign(await loaded(), { items: [{ quantity: 1 }, { quantity: 0 }, {}] });
    expect([...new Set(await refusedOf(sale))]).toEqual(['items.1.quantity', 'items.2.quantity']);
  });

  it('passes entities that point back at each other', async () => {
    const sale = await loaded();
    sale.items = [1, 2].map((quantity) => Object.assign(new Item(), { quantity, sale }));
    expect(await refusedOf(sale)).toEqual([]);
    expect(await Item.countBy({ sale: { id: sale.id } })).toBe(2);
  });

  it('judges a lazy relation once it is loaded, and does not load it', async () => {
    const empty = await loaded();
    expect([await empty.payer, await refusedOf(empty)]).toEqual([null, []]);
    const { id } = await Customer.create({ name: 'x' }).save();
    const sale = await loaded({ payerId: id });
    const queries = await db.queriesOf(() => sale.payAndSave());
    expect(queries.filter((sql) => /FROM .customer/.test(sql))).toEqual([]);
    await sale.payer;
    expect(await refusedOf(sale)).toEqual(['payer.name']);
  });
});

describe('a nested class in the input of a durable run', () => {
  it('is stored as its fields', async () => {
    const { id } = await db.flow.runs.launch(connect, { login: { user: 'ann', password: 'x' } });
    await db.flow.jobs.runDue();
    expect((await db.flow.runs.get(id))?.data).toMatchObject({ login: { user: 'ann' }, who: 'ann' });
  });
});
