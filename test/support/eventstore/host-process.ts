// The global set-up loads this file with no mapping of `.js` imports, so it imports no source.
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Runs a script of this folder, which must send one message when ready and end on disconnect. */
export function forkHost(script: string, root = process.cwd()) {
  const support = join(root, 'test', 'support');
  return fork(join(support, 'eventstore', script), {
    execArgv: ['--import', pathToFileURL(join(support, 'typescript-hooks.js')).href],
    serialization: 'advanced',
    // Ctrl-C must leave it alive to clean up.
    detached: true,
  });
}

export function nextMessage<T>(host: ChildProcess) {
  return new Promise<T>((resolve, reject) => {
    const exited = () => reject(new Error("The process for the tests' EventStoreDB ended."));
    host.once('exit', exited).once('message', (message) => {
      host.off('exit', exited);
      resolve(message as T);
    });
  });
}

export async function stopHost(host: ChildProcess) {
  if (!host.connected) return;
  const exited = once(host, 'exit');
  host.disconnect();
  await exited;
}
