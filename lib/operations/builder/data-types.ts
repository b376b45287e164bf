/* How the type of `data` grows from step to step. */
import type { Verdict } from '../context';

/** Data with no fields, so that reading one is an error. */
export type Empty = Record<never, never>;

export type Flat<T> = { [K in keyof T]: T[K] } & {};

type KeyOfAny<U> = U extends unknown ? keyof U : never;
type ValueInAny<U, K> = U extends unknown ? (K extends keyof U ? U[K] : never) : never;

/** One of several: a field that some lack is optional. */
export type Either<U> = Flat<Pick<U, keyof U> & { [K in Exclude<KeyOfAny<U>, keyof U>]?: ValueInAny<U, K> }>;

/** All of several. */
export type Together<U> = (U extends unknown ? (each: U) => void : never) extends (all: infer I) => void ? Flat<I> : never;

/** `R` over `D`, as `{ ...d, ...r }` makes it. */
export type Put<D, R> = R extends unknown
  ? Flat<
      Omit<D, keyof R> &
        Omit<R, keyof D> & {
          [K in keyof D & keyof R]: Empty extends Pick<R, K> ? D[K] | Exclude<R[K], undefined> : R[K];
        }
    >
  : never;

type Fields<R> = R extends Verdict ? never : R extends readonly unknown[] | Date ? Empty : R extends object ? R : Empty;

/** The fields that a step adds by returning `R`. */
export type Added<R> = 0 extends 1 & R
  ? Record<string, unknown>
  : [Fields<Awaited<R>>] extends [never]
    ? Empty
    : Fields<Awaited<R>>;

/** `D` with `R`, which is not sure to come when the options, whose keys are `K`, may skip the step. */
export type Grown<D, R, K = never> = Either<Put<D, R> | ([Extract<K, 'if' | 'unless'>] extends [never] ? never : D)>;

export type Without<D, Scratch extends PropertyKey> = [Scratch] extends [never] ? D : Flat<Omit<D, Scratch>>;

export type ScratchOf<Option, R> = Option extends true
  ? KeyOfAny<R>
  : Option extends readonly (infer F extends string)[]
    ? F
    : Option extends string
      ? Option
      : never;

/** What a signal or a person brings: fields of the data, or the value of one field. */
export type Received<Payload, Into extends string> = [Into] extends [never] ? Payload : Record<Into, Payload>;

export type ListField<D> = { [K in keyof D]-?: D[K] extends readonly unknown[] ? K : unknown extends D[K] ? K : never }[keyof D] & string;

export type ItemOf<List> = List extends readonly (infer Item)[] ? Item : unknown;
