import type { Notice } from '../parts/notices';

/** The page that a form was on, as a path below the base. Nothing that is sent can lead out of the console. */
export function returnPathOf(form: URLSearchParams): string {
  const back = form.get('back') ?? '';
  if (!/^\/(?!\/)[^\\\s]*$/.test(back)) return '/';
  const { pathname, search } = new URL(back, 'http://host');
  return pathname.startsWith('//') ? '/' : pathname + search;
}

/** The notice travels as a key, so that no link can put words on a page. */
export function withNotice(path: string, notice: Notice | undefined): string {
  const url = new URL(`http://host${path}`);
  if (notice) url.searchParams.set('done', notice);
  else url.searchParams.delete('done');
  return url.pathname + url.search;
}
