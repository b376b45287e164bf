import type { Reason } from '../errors';

export class Refusal implements Reason {
  constructor(
    readonly code: string,
    readonly message: string,
  ) {}
}

/**
 * What a condition returns to refuse with a reason. `whyNot()` reports it.
 *
 * @example
 * condition: (order) => order.size > 0 || refuse('The file is empty', 'EMPTY_FILE')
 */
export function refuse(message: string, code = 'REFUSED'): Reason {
  return new Refusal(code, message);
}
