import { InvalidDefinition } from '../errors';
import { type Duration, parseDuration } from '../time/duration';
import { layersOf, type RawOptions, shadowedMember } from './declarations';
import { isRecord } from './is-object';
import type { AnyClass } from './names';
import { isStorableText, STORABLE_TEXT } from './storable-text';

/** A hook ready to call. `source` is the method name or function that the chart gave. */
export interface CompiledHook {
  (entity: object, context: unknown): unknown;
  readonly source: string | ((...args: never[]) => unknown);
}

export type TimeRule = Duration | ((entity: object) => Duration | Date | null | undefined);

export function listOf<T>(value: T | readonly T[] | undefined | null): readonly T[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

/** Names a value for a message. Of an object it gives only the class, and never the fields. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  const type = (value as { constructor?: { name?: string } }).constructor?.name;
  return type === undefined || type === 'Object' ? 'a plain object' : `an instance of ${type}`;
}

/** Reads the settings of one decorator, and names the class and the setting in every complaint. */
export class DefinitionReader {
  constructor(
    readonly type: AnyClass,
    private readonly decorator: string,
  ) {}

  /** Refuses a class that the decorator cannot serve. */
  checkClass(): void {
    if (layersOf(this.type).length === 0) {
      this.fail('the class', 'must extend withFlow(…), which lists the names that the decorator uses.');
    }
    const member = shadowedMember(this.type);
    if (member !== undefined) {
      this.fail(`the member "${member}"`, 'collides with one that withFlow generates. Rename one of them.');
    }
  }

  setting(path: string): string {
    return `${this.decorator} of ${this.type.name}: ${path}`;
  }

  fail(path: string, problem: string): never {
    throw new InvalidDefinition(`${this.setting(path)} ${problem}`);
  }

  /** An object with no key outside `keys`. A missing one reads as empty. */
  object(path: string, value: unknown, keys: readonly string[]): RawOptions {
    if (value === undefined) return {};
    if (!isRecord(value)) {
      this.fail(path, `must be an object, not ${describeValue(value)}.`);
    }
    const unknown = Object.keys(value).find((key) => !keys.includes(key));
    if (unknown !== undefined) {
      this.fail(path, `has the unknown key "${unknown}". It takes: ${keys.join(', ') || 'nothing'}.`);
    }
    return value;
  }

  oneOf<T>(path: string, value: unknown, choices: readonly T[], noun: string): T {
    if (choices.includes(value as T)) return value as T;
    return this.fail(
      path,
      `is ${describeValue(value)}, which is no ${noun}. Use one of: ${choices.join(', ')}.`,
    );
  }

  flag(path: string, value: unknown, fallback: boolean): boolean {
    if (value === undefined || typeof value === 'boolean') return value ?? fallback;
    return this.fail(path, `must be true or false, not ${describeValue(value)}.`);
  }

  text(path: string, value: unknown): string | undefined {
    if (value === undefined || (typeof value === 'string' && value !== '')) return value;
    return this.fail(path, `must be text that is not empty, not ${describeValue(value)}.`);
  }

  /** Text that stored rows will hold. */
  storedText(path: string, value: unknown): string | undefined {
    const text = this.text(path, value);
    if (text === undefined || isStorableText(text)) return text;
    return this.fail(path, `must be text ${STORABLE_TEXT}, not ${describeValue(text)}.`);
  }

  time(path: string, value: unknown): TimeRule | undefined {
    if (value !== undefined && typeof value !== 'function') parseDuration(value, this.setting(path));
    return value as TimeRule | undefined;
  }

  /** A function of the user's, whose answers are checked where it is asked. */
  callback(path: string, value: unknown): ((...args: unknown[]) => unknown) | undefined {
    if (value === undefined || typeof value === 'function') return value as (() => unknown) | undefined;
    return this.fail(path, `must be a function, not ${describeValue(value)}.`);
  }

  hooks(path: string, value: unknown): CompiledHook[] {
    return listOf(value).map((hook) => this.hook(path, hook));
  }

  hook(path: string, source: unknown): CompiledHook {
    type Method = (context: unknown) => unknown;
    if (typeof source === 'function') {
      const run = source as (entity: object, context: unknown) => unknown;
      return Object.assign((entity: object, context: unknown) => run(entity, context), { source: run });
    }
    if (typeof source !== 'string') {
      this.fail(path, `must be a method name or a function, not ${describeValue(source)}.`);
    }
    if (!hasMethod(this.type.prototype as object, source)) {
      this.fail(path, `names the method "${source}", which the class lacks. Add it, or pass a function.`);
    }
    // Looked up on each call, so that an override or a spy is the one that runs.
    const run = (entity: object, context: unknown): unknown =>
      ((entity as Record<string, unknown>)[source] as Method).call(entity, context);
    return Object.assign(run, { source });
  }
}

/** Reads descriptors, since a getter must not run on a prototype. */
function hasMethod(prototype: object | null, name: string): boolean {
  if (prototype === null) return false;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  if (descriptor) return typeof descriptor.value === 'function';
  return hasMethod(Object.getPrototypeOf(prototype) as object | null, name);
}
