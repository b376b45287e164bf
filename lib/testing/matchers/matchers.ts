import { toAllowAction } from './to-allow-action';
import { toBeAssignedTo } from './to-be-assigned-to';
import { toFailWith } from './to-fail-with';
import { toHaveState } from './to-have-state';
import { toSucceed } from './to-succeed';
import { toTransition } from './to-transition';

/**
 * All the matchers, for jest or vitest.
 *
 * @example
 * expect.extend(matchers);
 */
export const matchers = { toHaveState, toAllowAction, toTransition, toBeAssignedTo, toSucceed, toFailWith };
