/** Ends a message about text that `isStorableText` refuses. */
export const STORABLE_TEXT = 'without U+0000 or half of a surrogate pair';

/** PostgreSQL refuses U+0000, and every driver stores a lone surrogate as U+FFFD, so neither would read back. */
export function isStorableText(text: string): boolean {
  return !/[\0\p{Surrogate}]/u.test(text);
}
