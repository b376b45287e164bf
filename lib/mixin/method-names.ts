type Word<S extends string> = S extends Uppercase<S> ? Capitalize<Lowercase<S>> : Capitalize<S>;

/** `in_review`, `in-review`, `IN_REVIEW`, `In review` and `inReview` all give `InReview`. */
export type PascalCase<S extends string> = S extends `${infer Head}_${infer Tail}`
  ? `${PascalCase<Head>}${PascalCase<Tail>}`
  : S extends `${infer Head}-${infer Tail}`
    ? `${PascalCase<Head>}${PascalCase<Tail>}`
    : S extends `${infer Head} ${infer Tail}`
      ? `${PascalCase<Head>}${PascalCase<Tail>}`
      : Word<S>;

/** The run-time twin of `PascalCase`. */
export function pascalCase(name: string): string {
  return name
    .split(/[_\- ]/)
    .map((word) => (word === word.toUpperCase() ? word.toLowerCase() : word))
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
}
