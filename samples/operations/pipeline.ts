// Runs the command pipeline in pipeline.yaml on files that it makes in a temporary folder.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type CommandResult, loadOperation } from 'typeorm-flowchart/operations';

const archive = loadOperation(readFileSync(join(__dirname, 'pipeline.yaml')));
const FILES = ['fruit.txt', 'nuts; and seeds.txt'];

async function archiveIn(folder: string, files: string[]): Promise<void> {
  const result = await archive.call({ folder, files });
  if (result.ok) {
    const names = (result.data.listing as CommandResult).stdout.trim().split('\n');
    console.log(`The archive holds: ${names.sort().join(', ')}`);
  } else {
    console.log(`${result.error.code}: ${result.error.message}`);
    console.log(`After the undo, the folder holds: ${readdirSync(folder).sort().join(', ')}`);
  }
}

async function main(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'flowchart-pipeline-'));
  try {
    for (const file of FILES) writeFileSync(join(folder, file), 'pear\nalmond\nfig\n');
    await archiveIn(folder, [...FILES, 'missing.txt']);
    await archiveIn(folder, FILES);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

void main();
