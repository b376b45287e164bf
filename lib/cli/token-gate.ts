import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';

const newSecret = (): string => randomBytes(24).toString('base64url');
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const same = (given: string, secret: string): boolean => timingSafeEqual(digest(given), digest(secret));

function refuse(response: ServerResponse, status: number, text: string): false {
  response
    .writeHead(status, { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' })
    .end(`${text}\n`);
  return false;
}

/** Lets in the one browser that first brings the printed token, which it trades for a cookie. */
export class TokenGate {
  readonly token = newSecret();
  private readonly session = newSecret();
  private spent = false;

  /** Answers the request itself where it does not pass. */
  admits({ headers, socket, url = '' }: IncomingMessage, response: ServerResponse): boolean {
    // Another site's name can be made to point at the loopback address. The port may be a tunnel's.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '')) {
      return refuse(response, 403, 'The console answers only as 127.0.0.1 or localhost.');
    }
    // Browsers share cookies between the ports of a host.
    const cookie = `flowchart_${socket.localPort}=${this.session}`;
    const known = (headers.cookie ?? '').split(';').some((pair) => same(pair.trim(), cookie));
    const token = url.startsWith('/?') ? new URLSearchParams(url.slice(1)).get('token') : null;
    if (token !== null && same(token, this.token) && (known || !this.spent)) {
      this.spent = true;
      const attributes = 'Path=/; HttpOnly; SameSite=Strict';
      response
        .writeHead(303, {
          location: '/',
          'set-cookie': `${cookie}; ${attributes}`,
          'cache-control': 'no-store',
        })
        .end();
      return false;
    }
    return (
      known ||
      refuse(
        response,
        401,
        'Open the address that "flowchart console" printed. It works once: start it again for a new one.',
      )
    );
  }
}
