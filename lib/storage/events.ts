import type { Transaction } from './transactions/transaction';

type Listener = (event: never) => unknown;

/** The listeners of `flow.on`. They hear of a change only after its commit. */
export class Events {
  private readonly listeners = new Map<string, readonly Listener[]>();

  /** Returns a function that removes the listener. */
  on(name: string, listener: Listener): () => void {
    const entry: Listener = (event) => listener(event);
    this.listeners.set(name, [...this.of(name), entry]);
    return () =>
      void this.listeners.set(
        name,
        this.of(name).filter((other) => other !== entry),
      );
  }

  has(name: string): boolean {
    return this.of(name).length > 0;
  }

  /** `describe` runs only if someone listens. */
  emit(transaction: Pick<Transaction, 'afterCommit'>, name: string, describe: () => object): void {
    if (!this.has(name)) return;
    const event = describe() as never;
    for (const listener of this.of(name)) transaction.afterCommit(() => listener(event));
  }

  private of(name: string): readonly Listener[] {
    return this.listeners.get(name) ?? [];
  }
}
