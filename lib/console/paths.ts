/** Half of a surrogate pair would make `encodeURIComponent` throw. */
const segment = (part: string | number): string =>
  encodeURIComponent(String(part).replace(/\p{Surrogate}/gu, '\uFFFD'));

/** A path below the base, with its parts encoded: ``path`/runs/${id}` ``. */
export function path(literals: TemplateStringsArray, ...parts: readonly (string | number)[]): string {
  return String.raw({ raw: literals }, ...parts.map(segment));
}

export function recordPath(record: { readonly class: string; readonly id: string | number }): string {
  return path`/records/${record.class}/${record.id}`;
}
