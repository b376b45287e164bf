import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { Refusal } from './problem';

/**
 * Refuses a post that a browser says came from another site, and answers whether it said anything.
 * `Sec-Fetch-Site` comes first, since it stays right behind a proxy that changes `Host`.
 */
export function checkOrigin({ headers, url }: Request, trusted: readonly string[]): boolean {
  const [origin, site] = [headers.get('origin'), headers.get('sec-fetch-site')];
  if (origin === null && site === null) return false;
  if (origin !== null && trusted.includes(origin)) return true;
  const isOwn =
    site === null
      ? URL.canParse(origin ?? '') && new URL(origin ?? '').host === new URL(url).host
      : site === 'same-origin';
  if (isOwn) return true;
  throw new Refusal(
    'CROSS_SITE',
    'This was posted from another site, so nothing was changed. If the site is yours, add it to the "origins" option.',
  );
}

/** Vouches for a form from a client that tells no origin. Browsers all do, so the secret need not be shared. */
export class FormTokens {
  private readonly secret = randomBytes(32);

  of(identity: string): string {
    return createHmac('sha256', this.secret).update(identity).digest('base64url');
  }

  matches(identity: string, token: string | null): boolean {
    const [expected, given] = [Buffer.from(this.of(identity)), Buffer.from(token ?? '')];
    return expected.length === given.length && timingSafeEqual(expected, given);
  }
}
