import { TransactionConflict } from '../../errors';

/** The database cannot see a wait for an instance, so a deadlock that includes one ends only by time. */
const WAIT_MILLISECONDS = 50_000;

/** The members of a transaction that are needed to lock an instance. */
interface Save {
  readonly context: { readonly connection?: object; enclosesCaller(): boolean };
  onLeave(callback: () => void): void;
}

interface Holder {
  readonly context: Save['context'];
  waiters: (() => void)[] | undefined;
}

/** An entry goes when its save ends. A WeakMap would cost the garbage collector more. */
const holders = new Map<object, Holder>();
/** For each connection, the holder of the instance lock that it is waiting for. */
const awaited = new WeakMap<object, Holder>();

/** Saves on one connection take turns, so a holder on the caller's own is a save around it. */
function isRival({ context }: Holder, save: Save): boolean {
  return !context.enclosesCaller() && (!context.connection || context.connection !== save.context.connection);
}

function leadsBackTo(connection: object, first: Holder): boolean {
  let holder: Holder | undefined = first;
  while (holder?.context.connection && holder.context.connection !== connection)
    holder = awaited.get(holder.context.connection);
  return holder?.context.connection === connection;
}

async function waitFor(holder: Holder, { context: { connection } }: Save): Promise<void> {
  if (connection && leadsBackTo(connection, holder))
    throw new TransactionConflict(new Error('two saves each need an instance that the other is saving'));
  if (connection) awaited.set(connection, holder);
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((resume, reject) => {
      (holder.waiters ??= []).push(resume);
      timer = setTimeout(
        () => reject(new TransactionConflict(new Error('another save of the same instance did not end'))),
        WAIT_MILLISECONDS,
      );
    });
  } finally {
    clearTimeout(timer);
    if (connection) awaited.delete(connection);
  }
}

/**
 * Saves of one instance take turns, so that each unsaved move is stored once. A save takes all of its
 * instances or none, and holds them until its transaction is left.
 */
export function holdInstances(save: Save, entities: readonly object[]): Promise<void> | undefined {
  for (const entity of entities) {
    const holder = holders.get(entity);
    if (holder && isRival(holder, save))
      return waitFor(holder, save).then(() => holdInstances(save, entities));
  }
  const free = entities.filter((entity) => !holders.has(entity));
  if (free.length === 0) return undefined;
  const own: Holder = { context: save.context, waiters: undefined };
  for (const entity of free) holders.set(entity, own);
  save.onLeave(() => {
    for (const entity of free) holders.delete(entity);
    for (const resume of own.waiters ?? []) resume();
  });
  return undefined;
}
