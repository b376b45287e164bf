import 'reflect-metadata';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';
import * as v from 'valibot';
import { z } from 'zod';
import { fieldsOf } from '../../lib/console/forms/fields';
import { jsonSchemaOf } from '../../lib/console/forms/json-schema-of';
import { readInput } from '../../lib/console/forms/read-input';
import { reviveDates } from '../../lib/console/forms/revive-dates';
import { span } from '../../lib/console/parts/time';
import { checkSchema, type Schema } from '../../lib/flowchart/schema';

enum Size {
  Small,
  Large,
}

class Address {
  @IsString() city!: string;
}

class Parcel {
  @IsString() name!: string;
  @IsInt() count: number = 1;
  @IsEnum(Size) size!: Size;
  @IsBoolean() fragile!: boolean;
  @IsOptional() @IsBoolean() insured?: boolean;
  @IsDate() due!: Date;
  @IsArray() @IsString({ each: true }) tags!: string[];
  @IsEnum({ a: 'air', s: 'sea' }, { each: true }) ways!: string[];
  @ValidateNested() to!: Address;
}

const SCHEMAS = {
  'class-validator': Parcel,
  zod: z.object({
    name: z.string(),
    count: z.int().default(1),
    size: z.enum(Size),
    fragile: z.boolean(),
    insured: z.boolean().optional(),
    due: z.date(),
    tags: z.array(z.string()),
    ways: z.array(z.enum(['air', 'sea'])),
    to: z.object({ city: z.string() }),
  }),
  valibot: v.object({
    name: v.string(),
    count: v.optional(v.pipe(v.number(), v.integer()), 1),
    size: v.enum(Size),
    fragile: v.boolean(),
    insured: v.optional(v.boolean()),
    due: v.date(),
    tags: v.array(v.string()),
    ways: v.array(v.picklist(['air', 'sea'])),
    to: v.object({ city: v.string() }),
  }),
};

const FILLED =
  'input.name=007&input.count=&input.size=0&input.insured=&input.due=2026-07-01T09:30' +
  '&input.tags=a%0D%0A%0D%0A+b+&input.ways=air&input.ways=sea&input.to.city=Bari';

function submit(schema: Schema, form: string) {
  const shape = jsonSchemaOf(schema);
  return checkSchema(schema, reviveDates(readInput(shape, new URLSearchParams(form), 'Europe/Rome'), shape));
}

describe.each(Object.entries(SCHEMAS))('a form from %s', (_, schema) => {
  test('has a fitting control for each field', () => {
    const controls = fieldsOf(jsonSchemaOf(schema)).map(
      ({ path, kind, required }) => `${path.join('.')}${required ? '' : '?'} ${kind}`,
    );
    expect(controls).toEqual([
      ...['name text', 'count? number', 'size choice', 'fragile checkbox', 'insured? choice'],
      ...['due time', 'tags lines', 'ways choices', 'to.city text'],
    ]);
  });

  test('gives the schema the types that it wants', async () => {
    expect(await submit(schema, FILLED)).toEqual({
      value: {
        ...{ name: '007', count: 1, size: Size.Small, fragile: false, due: new Date('2026-07-01T07:30Z') },
        ...{ tags: ['a', 'b'], ways: ['air', 'sea'], to: { city: 'Bari' } },
      },
    });
  });

  test.each(['count=0x10', 'count=1,5', 'count=1e999', 'due=soon', 'size=7'])(
    'leaves %s to the schema',
    async (wrong) => {
      const { problems } = (await submit(schema, `input.${wrong}&${FILLED}`)) as any;
      expect(new Set(problems.map(({ path }) => path))).toEqual(new Set([wrong.split('=')[0]]));
    },
  );
});

test('an empty control is null for a nullable field, and leaves an optional object out', async () => {
  const schema = z.object({
    a: z.number().nullable(),
    b: z.object({ c: z.string(), d: z.boolean() }).optional(),
  });
  expect(await submit(schema, 'input.a=&input.b.c=&input.b.d=')).toEqual({ value: { a: null } });
});

test('an optional group is left out while its controls are empty or as they came', async () => {
  const notify = z.boolean().default(true);
  const schema = z.object({
    mail: z.object({ to: z.string(), notify, copies: z.int().default(1) }).optional(),
    flags: z.object({ notify }).nullable(),
  });
  const untouched = 'input.mail.to=&input.mail.copies=1&input.flags.notify=on';
  for (const box of ['', '&input.mail.notify=on']) {
    expect(await submit(schema, untouched + box)).toEqual({ value: { flags: null } });
  }
  expect(await submit(schema, 'input.mail.to=Eve')).toEqual({
    value: { mail: { to: 'Eve', notify: false, copies: 1 }, flags: { notify: false } },
  });
  expect(await submit(schema, 'input.mail.copies=2')).toMatchObject({ problems: [{ path: 'mail.to' }] });
});

test('half a time is refused, and a number is read with the decimal sign of the locale', () => {
  const shape = jsonSchemaOf(z.object({ at: z.date().optional(), sum: z.number().optional() }));
  const read = (form: string) => readInput(shape, new URLSearchParams(form), 'UTC', ',');
  expect(() => read('input.at=2026-03')).toThrow('at: must be a whole date and time');
  expect(['1,5', '1.5', '1.500'].map((sum) => read(`input.sum=${sum}`))).toEqual([
    { sum: 1.5 },
    { sum: 1.5 },
    { sum: '1.500' },
  ]);
});

test('what no control fits is typed as JSON', async () => {
  const opaque = { '~standard': { version: 1, vendor: 'other', validate: (value) => ({ value }) } } as const;
  expect(await submit(opaque, 'input={"a":[1]}')).toEqual({ value: { a: [1] } });
  const lines = z.object({ lines: z.array(z.object({ at: z.date() })) });
  expect(await submit(lines, 'input.lines=[{"at":"2026-01-01T00:00Z"}]')).toEqual({
    value: { lines: [{ at: new Date('2026-01-01') }] },
  });
  expect(() => submit(lines, 'input.lines=[')).toThrow('lines: must be JSON');
});

test('a schema that holds itself gives a form that ends', () => {
  const node: z.ZodType = z.object({ name: z.string(), next: z.lazy(() => node).optional() });
  expect(fieldsOf(jsonSchemaOf(z.object({ node }))).at(-1)).toMatchObject({ kind: 'json' });
});

test.each([
  [0, '0 ms'],
  [59_999, '59 s'],
  [3_600_000, '1 h'],
  [12_000_000, '3 h 20 min'],
  [90_000_000, '1 d 1 h'],
  [1_050_000_000, '12 d'],
])('%d ms reads as %s', (milliseconds, text) => {
  expect(span(milliseconds)).toBe(text);
});
