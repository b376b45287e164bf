import { createHash } from 'node:crypto';
import type { JobKind } from './job-kind';

export interface Route {
  readonly kind: JobKind;
  readonly name: string;
}

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}

/** The kinds of job that this process has, and the digests by which the table knows their routes. */
export class Routes {
  private readonly kinds = new Map<string, { kind: JobKind; digests: Map<string, string> }>();
  private readonly byDigest = new Map<string, Route>();

  add(kind: JobKind): void {
    this.kinds.set(kind.name, { kind, digests: new Map() });
  }

  kind(name: string): JobKind | undefined {
    return this.kinds.get(name)?.kind;
  }

  digest(kindName: string, name: string): string {
    const entry = this.kinds.get(kindName);
    if (!entry) throw new Error(`No kind of job is called "${kindName}".`);
    let digest = entry.digests.get(name);
    if (digest === undefined) {
      entry.digests.set(name, (digest = digestOf(`${kindName}:${name}`)));
      this.byDigest.set(digest, { kind: entry.kind, name });
    }
    return digest;
  }

  /** The digests of all that this process can run now. */
  known(): string[] {
    return [...this.kinds.values()].flatMap(({ kind }) =>
      Array.from(kind.routes(), (name) => this.digest(kind.name, name)),
    );
  }

  /** Only for a digest that `digest` or `known` gave. */
  of(digest: string): Route {
    return this.byDigest.get(digest) as Route;
  }
}
