#!/usr/bin/env node
import 'reflect-metadata';
import { runHandz } from './cli/run-handz.js';

// A reader may stop early, as `head` does. Other failures stay fatal, unless a command handles them.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && stream.listenerCount('error') === 1) throw error;
  });
}

await runHandz(process.argv.slice(2));
