#!/usr/bin/env node
import { runProgram } from './program';

// A reader such as `head` has all that it wants.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  throw error;
});

void runProgram(process.argv).then(async (code) => {
  for (const stream of [process.stdout, process.stderr])
    await new Promise((flushed) => stream.write('', flushed));
  // The application's module may have left timers or connections open.
  process.exit(code);
});
