import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { InvalidDefinition } from '../../errors';
import type { Operation } from '../../operations/language/builder/operation-type';
import { decodeText } from '../../operations/language/loading/decode-text';
import { loadOperation } from '../../operations/language/loading/load-operation';
import type { Participants } from '../../operations/language/loading/participant';
import { divertLogs } from '../application/application';
import { loadModule } from '../application/load-module';
import { fileFailure } from '../command-failure';

/** Enough for the loader to see that a file is too large, without reading all of one. */
const MOST_BYTES = 1024 * 1024;

export interface Pipeline {
  readonly file: string;
  /** The same however an editor saved it. */
  readonly text: string;
  readonly operation: Operation;
}

async function loadParticipants(file: string | undefined): Promise<Participants | undefined> {
  if (file === undefined) return undefined;
  divertLogs();
  const exports = Object(await loadModule(file)) as { participants?: Participants; default?: Participants };
  return exports.participants ?? exports.default ?? ({ ...exports } as Participants);
}

export async function readPipeline(file: string, participantsFile: string | undefined): Promise<Pipeline> {
  const bytes = await buffer(createReadStream(file, { end: MOST_BYTES })).catch((error: unknown) => {
    throw fileFailure(`Cannot read ${file}`, error);
  });
  const participants = await loadParticipants(participantsFile);
  try {
    return { file, text: decodeText(bytes), operation: loadOperation(bytes, { participants }) };
  } catch (error) {
    if (!(error instanceof InvalidDefinition)) throw error;
    const placed = error.problems.map(
      ({ line, column, message }) => `${file}${line ? `:${line}:${column}` : ''}: ${message}`,
    );
    throw new InvalidDefinition(placed.join(' '), error.problems);
  }
}
