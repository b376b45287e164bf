/* Reads the console's pages without a browser. */
const ENTITIES = { quot: '"', '#39': "'", lt: '<', gt: '>', amp: '&' };

const unescape = (text: string) => text.replace(/&(quot|#39|lt|gt|amp);/g, (_, name: 'lt') => ENTITIES[name]);

/** As a reader sees it. */
export const textOf = (markup: string) =>
  unescape(markup.replace(/<\/?(a|strong)\b[^>]*>(?=[,.:])/g, '').replace(/<[^>]*>/g, ' '))
    .replace(/\s+/g, ' ')
    .trim();

export function bannerOf(page: string) {
  const banner = /role="(?:status|alert)">([^]*?)<\/div>/.exec(page);
  return banner ? textOf(banner[1]!) : undefined;
}

export const rowsOf = (page: string) =>
  [.../<tbody>[^]*<\/tbody>|$/.exec(page)![0].matchAll(/<tr[^]*?<\/tr>/g)].map(([row]) => textOf(row));

/** Where the first link with this text leads, below the base. */
export function hrefOf(page: string, text: string) {
  const link = [...page.matchAll(/<a\s[^>]*?href="\/flow(.*?)"[^>]*>([^]*?)<\/a\s*>/g)].find(
    ([, , inner]) => textOf(inner!) === text,
  );
  if (!link) throw new Error(`The page has no link "${text}": ${textOf(page).slice(0, 600)}`);
  return unescape(link[1]!);
}

/** The hidden controls of the first form that posts to this path. */
export function formOf(page: string, path: string): Record<string, string> {
  const form = page.split(`action="/flow${path}"`)[1]?.split('</form>')[0];
  if (!form) throw new Error(`The page has no form for ${path}: ${textOf(page).slice(0, 600)}`);
  const inputs = form.matchAll(/type="hidden" name="(.+?)" value="(.*?)"/g);
  return Object.fromEntries([...inputs].map(([, name, value]) => [name, unescape(value!)]));
}
