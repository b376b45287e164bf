import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Node's rule: the extension, else the `type` of the nearest package.json. */
export function isEsModule(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = join(folder, 'package.json');
    if (existsSync(manifest))
      return (JSON.parse(readFileSync(manifest, 'utf8').trim()) as { type?: string }).type === 'module';
    if (folder === dirname(folder)) return false;
  }
}
