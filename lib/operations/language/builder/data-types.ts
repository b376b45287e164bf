/* How the type of `data` grows from step to step. */
import type { Verdict } from '../../context';

/** Data with no fields, so that reading one is an error. */
export type Empty = Record<never, never>;

type KeyOfAny<U> = U extends unknown ? keyof U : never;
type ValueInAny<U, K> = U extends unknown ? (K extends keyof U ? U[K] : never) : never;
type Lacks<U, K> = U extends unknown
  ? K extends keyof U
    ? Empty extends Pick<U, K>
      ? true
      : never
    : true
  : never;

/** An alias, since a tuple that is written in place would hold on to `D` and `R`. */
type Entry<K, Value, Optional> = [K, Value, Optional];

/** Each field of `{ ...d, ...r }` as its key, its type and whether it is optional. */
type Entries<D, R, K> = K extends unknown
  ? [Lacks<R, K>] extends [never]
    ? Entry<K, ValueInAny<R, K>, false>
    : Entry<
        K,
        ValueInAny<D, K> | Exclude<ValueInAny<R, K>, undefined>,
        [Lacks<D, K>] extends [never] ? false : true
      >
  : never;

type FromEntries<All> = {
  [E in All as E extends [infer K extends PropertyKey, unknown, false] ? K : never]: E[1 & keyof E];
} & { [E in All as E extends [infer K extends PropertyKey, unknown, true] ? K : never]?: E[1 & keyof E] };

type AsOneObject<T> = T extends unknown ? { [K in keyof T]: T[K] } : never;

/**
 * `R` over `D`. Where `R` is one of several, a field that some lack is optional. The result is rebuilt from
 * its entries so that it forgets how it was made: otherwise a long operation is too deep for the compiler.
 */
export type Put<D, R> = string extends keyof D | KeyOfAny<R>
  ? D & R
  : AsOneObject<FromEntries<Entries<D, R, keyof D | KeyOfAny<R>>>>;

export type Flat<T> = Put<Empty, T>;

/** Turns a union of types into their intersection. */
export type Together<U> = (U extends unknown ? (each: U) => void : never) extends (all: infer I) => void
  ? I
  : never;

type Fields<R> = R extends Verdict
  ? never
  : R extends readonly unknown[] | Date
    ? Empty
    : R extends object
      ? R
      : Empty;

/** The fields that a step adds by returning `R`. */
export type Added<R> = 0 extends 1 & R
  ? Record<string, unknown>
  : [Fields<Awaited<R>>] extends [never]
    ? Empty
    : Fields<Awaited<R>>;

/** `D` with `R`, which is not sure to come when the options, whose keys are `K`, may skip the step. */
export type Grown<D, R, K = never> = Put<D, R | (K extends 'if' | 'unless' ? Empty : never)>;

export type Without<D, Scratch extends PropertyKey> = [Scratch] extends [never] ? D : Omit<D, Scratch>;

export type ScratchOf<Option, R> = Option extends true
  ? KeyOfAny<R>
  : Option extends readonly (infer F extends string)[]
    ? F
    : Option extends string
      ? Option
      : never;

/** What a signal or a person brings: fields of the data, or the value of one field. */
export type Received<Payload, Into extends string> = [Into] extends [never] ? Payload : Record<Into, Payload>;

export type ListField<D> = {
  [K in keyof D]-?: D[K] extends readonly unknown[] ? K : unknown extends D[K] ? K : never;
}[keyof D] &
  string;

export type ItemOf<List> = List extends readonly (infer Item)[] ? Item : unknown;

/** An alias for the same reason as `Entry`. */
export type ListOf<Item> = [Item] extends [unknown] ? Item[] : never;
