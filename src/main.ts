#!/usr/bin/env node
import 'reflect-metadata';

// The build is a bundle. So that a logged stack names the sources, this comes before they load.
process.setSourceMapsEnabled(true);
const { runHandz } = await import('./cli/run-handz.js');

// A reader may stop early, as `head` does. Other failures stay fatal, unless a command handles them.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE' && stream.listenerCount('error') === 1) throw error;
  });
}

await runHandz(process.argv.slice(2));
