import { User } from '../../support/orders';
import { defineTicket } from './tickets';

const tracked = { timer: true, work: true, afterCommit: true };

export const Bare = defineTicket('Bare', {});
export const Versioned = defineTicket('Versioned', { version: true });
export const Validated = defineTicket('Validated', { rule: true });
export const Checked = defineTicket('Checked', { rule: true, condition: true, afterCommit: true });
export const CheckedVersioned = defineTicket('CheckedVersioned', { ...Checked.has, version: true });
export const Hooked = defineTicket('Hooked', { ...Checked.has, hooks: true });
/** Its timers run no code of the user's, so many of them fire at once. */
export const Timed = defineTicket('Timed', { timer: true });
export const Tracked = defineTicket('Tracked', tracked);
export const Full = defineTicket('Full', { ...Hooked.has, ...tracked, version: true });
export const Listened = defineTicket('Listened', { ...tracked, rule: true, hooks: true, listeners: true });

export const Staffed = defineTicket('Staffed', { ...Checked.has, work: true });
export const FourEyes = defineTicket('FourEyes', { work: true, fourEyes: true });
export const NotEager = defineTicket('NotEager', { ...tracked, eager: false });

export const TICKETS = [
  Bare,
  Versioned,
  Validated,
  Checked,
  CheckedVersioned,
  Hooked,
  Timed,
  Tracked,
  Full,
  Listened,
];

export const ENTITIES = [User, ...TICKETS, Staffed, FourEyes, NotEager];
