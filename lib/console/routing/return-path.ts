import type { Query } from '../request-context';

/** A path below the base, with its query. Nothing that is sent can lead out of the console. */
export function ownPath(given: string | null | undefined): string | undefined {
  if (!given || !/^\/(?!\/)[^\\\s]*$/.test(given)) return undefined;
  const { pathname, search } = new URL(given, 'http://host');
  return pathname.startsWith('//') ? undefined : pathname + search;
}

/** The page that a form was on. */
export const returnPathOf = (form: URLSearchParams): string => ownPath(form.get('back')) ?? '/';

export const queryOf = (path: string): URLSearchParams => new URL(`http://host${path}`).searchParams;

/** The list, with its filters and page, from which the user came to the page at this path. */
export const listPathOf = (path: string): string | undefined => ownPath(queryOf(path).get('list'));

/** Sets these members of a path's query, and takes out those that have no value. */
export function withQuery(path: string, changes: Query): string {
  const url = new URL(`http://host${path}`);
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined || value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, String(value));
  }
  return url.pathname + url.search;
}

export const withoutNotice = (path: string): string => withQuery(path, { done: null, results: null });
