/** As much of a transaction as holding an instance takes. */
interface Save {
  readonly scope: { enclosesCaller(): boolean };
  onLeave(callback: () => void): void;
}

interface Holder {
  readonly transaction: Save;
  waiters: (() => void)[] | undefined;
}

const holders = new WeakMap<object, Holder>();

/** Whether the running code was started by a save of this instance, as its hooks and listeners are. */
export function isHeldByCaller(entity: object): boolean {
  return holders.get(entity)?.transaction.scope.enclosesCaller() ?? false;
}

/** Saves of one instance take turns, so that each unsaved move is stored once. It is held until the transaction is left. */
export function holdInstance(transaction: Save, entity: object): Promise<void> | undefined {
  const holder = holders.get(entity);
  if (holder) {
    if (isHeldByCaller(entity)) return undefined;
    return new Promise<void>((resume) => (holder.waiters ??= []).push(resume)).then(() =>
      holdInstance(transaction, entity),
    );
  }
  const own: Holder = { transaction, waiters: undefined };
  holders.set(entity, own);
  transaction.onLeave(() => {
    holders.delete(entity);
    for (const resume of own.waiters ?? []) resume();
  });
  return undefined;
}
