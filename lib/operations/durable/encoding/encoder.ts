/*
 * A run's documents are JSON. What JSON lacks is an object with the key "$", which names its type.
 * A large field is written once as a row of its own, and each later document only refers to it.
 */
import { types } from 'node:util';
import { InvalidArgument } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import { isNestedInput } from '../../../flowchart/validation/instantiate';
import type { References } from '../../../storage/references';
import { newId } from '../../../storage/tables/new-id';
import type { Data } from '../../data';

const MAX_DATA_SIZE = 4 * 1024 * 1024;
const MAX_DEPTH = 100;
const LARGE = 1024;

/** How a value is encoded in a document, and the length of its own text. */
export interface EncodedValue {
  readonly text: string;
  readonly size: number;
  /** That text in UTF-8, where it is longer so. Earlier releases did not note it. */
  readonly bytes?: number | undefined;
}

class Unstorable extends Error {
  readonly path: string[] = [];
}

const tagged = (type: string, text: string): string => `{"$":"${type}","v":${text}}`;

function measure(text: string): Omit<EncodedValue, 'text'> {
  const bytes = Buffer.byteLength(text);
  return { size: text.length, bytes: bytes > text.length ? bytes : undefined };
}

/** Writes documents for one run. It knows the values that were read for it, and does not write them again. */
export class Encoder {
  /** The text of rows to insert, by id. */
  readonly newValues = new Map<string, string>();
  private readonly written = new Map<unknown, EncodedValue>();
  private readonly unsaved = new Map<unknown, string>();
  private budget = 0;

  constructor(
    private readonly references: References,
    private readonly known: ReadonlyMap<unknown, EncodedValue> = new Map(),
  ) {}

  /**
   * Throws unless all of the data would come back from storage as it is. Earlier releases counted the limit in
   * characters. That still holds where some of the `stored` data is over it in bytes, so that such a run can go on.
   */
  check(data: Data, stored: readonly Data[] = []): void {
    let [size, bytes] = [0, 0];
    let countsCharacters = false;
    for (const [name, value] of Object.entries(data)) {
      try {
        const measured = this.known.get(value) ?? measure(this.whole(value));
        size += name.length + measured.size;
        bytes += Buffer.byteLength(name) + (measured.bytes ?? measured.size);
        if (size > MAX_DATA_SIZE) this.tooLarge();
        if (bytes <= MAX_DATA_SIZE || countsCharacters) continue;
        countsCharacters = stored.some((earlier) => this.bytesOf(earlier) > MAX_DATA_SIZE);
        if (!countsCharacters) this.tooLarge();
      } catch (error) {
        if (!(error instanceof Unstorable)) throw error;
        throw new InvalidArgument(
          `The field "${[name, ...error.path].slice(0, 12).join('.')}" cannot be stored: ${error.message}`,
        );
      }
    }
  }

  /** The library's own structures, in which whatever is frozen is the user's data. */
  document(value: unknown): string {
    if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
    if (Array.isArray(value)) return `[${value.map((item) => this.document(item)).join(',')}]`;
    const frozen = Object.isFrozen(value);
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    if (frozen)
      return tagged(
        'data',
        `[${fields.map(([key, field]) => `[${JSON.stringify(key)},${this.field(field)}]`).join(',')}]`,
      );
    return `{${fields.map(([key, field]) => `"${key}":${this.document(field)}`).join(',')}}`;
  }

  keep(text: string): string {
    const id = newId();
    this.newValues.set(id, text);
    return id;
  }

  /** What `check` did not see, such as a failure's details, is described where it cannot be stored. */
  private field(value: unknown): string {
    const known = this.known.get(value) ?? this.written.get(value);
    if (known) return known.text;
    let text: string;
    try {
      text = this.whole(value);
    } catch (error) {
      if (!(error instanceof Unstorable)) throw error;
      text = JSON.stringify(
        types.isNativeError(value) ? String(value) : `[${describeValue(value).slice(0, 80)}, not stored]`,
      );
    }
    if (text.length < LARGE) return text;
    const measured = measure(text);
    const encoded = { text: JSON.stringify({ $: 'value', v: this.keep(text), ...measured }), ...measured };
    this.written.set(value, encoded);
    return encoded.text;
  }

  private bytesOf(data: Data): number {
    return Object.entries(data).reduce(
      (sum, [name, value]) => sum + Buffer.byteLength(name) + Buffer.byteLength(this.whole(value)),
      0,
    );
  }

  /** The budget is in characters, which are never more than the bytes. It only keeps a vast value from being spelt. */
  private whole(value: unknown): string {
    this.budget = MAX_DATA_SIZE;
    if (typeof value !== 'object' || value === null) return this.value(value, 0);
    let text = this.unsaved.get(value);
    if (text === undefined) this.unsaved.set(value, (text = this.value(value, 0)));
    return text;
  }

  private tooLarge(): never {
    throw new Unstorable(
      `a run's data may hold ${MAX_DATA_SIZE / 1024 / 1024} MiB of JSON, counted in UTF-8. Keep it elsewhere, and pass its key.`,
    );
  }

  private value(value: unknown, depth: number): string {
    this.budget -= typeof value === 'string' ? value.length + 2 : 2;
    if (this.budget < 0) this.tooLarge();
    if (typeof value === 'string' || typeof value === 'boolean' || value === null)
      return JSON.stringify(value);
    if (typeof value === 'number' && Object.is(value, -0)) return tagged('number', '"-0"');
    if (typeof value === 'number')
      return Number.isFinite(value) ? String(value) : tagged('number', `"${value}"`);
    if (typeof value === 'bigint') return tagged('bigint', `"${value}"`);
    if (value === undefined) return '{"$":"undefined"}';
    if (types.isDate(value)) return tagged('date', this.value(value.getTime(), depth));
    if (depth > MAX_DEPTH) throw new Unstorable(`it holds itself, or is more than ${MAX_DEPTH} levels deep.`);
    if (Array.isArray(value))
      return `[${Array.from(value, (item, index) => this.part(index, item, depth)).join(',')}]`;
    if (!isPlain(value) && !isNestedInput(value)) return this.entity(value);
    const fields = Object.entries(value).map(([key, field]) => [
      JSON.stringify(key),
      this.part(key, field, depth),
    ]);
    if (Object.hasOwn(value, '$'))
      return tagged('data', `[${fields.map((pair) => `[${pair.join(',')}]`).join(',')}]`);
    return `{${fields.map((pair) => pair.join(':')).join(',')}}`;
  }

  private part(key: string | number, value: unknown, depth: number): string {
    try {
      return this.value(value, depth + 1);
    } catch (error) {
      if (error instanceof Unstorable && this.budget >= 0) error.path.unshift(String(key));
      throw error;
    }
  }

  private entity(value: unknown): string {
    const known = this.known.get(value);
    if (known) return known.text;
    try {
      const ref = this.references.ofEntity([], value);
      if (ref) return tagged('entity', JSON.stringify([ref.type, ref.id]));
    } catch (error) {
      throw new Unstorable((error as Error).message);
    }
    throw new Unstorable(
      `it is ${describeValue(value)}. A durable run keeps JSON values, dates, bigints and saved entities.`,
    );
  }
}
