export type Method = (this: never, ...args: never[]) => unknown;

/**
 * Replaces methods on one data source's own objects, never on a prototype. Those on short-lived objects are not
 * tracked, and pass calls through once `undo()` has run.
 */
export class Overrides {
  private readonly undos: (() => void)[] = [];
  private active = true;

  replace<M extends Method>(target: object, name: string, wrap: (original: M) => M, lasting = true): void {
    const holder = target as Record<string, M>;
    const original = holder[name] as M;
    const wasOwn = lasting && Object.hasOwn(target, name);
    const wrapped = wrap(original);
    const isActive = (): boolean => this.active;
    const guarded = function (this: never, ...args: never[]): unknown {
      return (isActive() ? wrapped : original).apply(this, args);
    } as M;
    holder[name] = guarded;
    if (!lasting) return;
    this.onUndo(() => {
      // Another package may have wrapped ours since, and then it stays as a pass-through.
      if (holder[name] !== guarded) return;
      if (wasOwn) holder[name] = original;
      else Reflect.deleteProperty(target, name);
    });
  }

  onUndo(undo: () => void): void {
    this.undos.push(undo);
  }

  undo(): void {
    this.active = false;
    for (const undo of this.undos.splice(0).reverse()) undo();
  }
}
