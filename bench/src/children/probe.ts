// Loaded into each process that the benchmark starts. It does nothing until it is asked.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export type ProbeRequest =
  | { kind: 'residentBytes' | 'heapBytes' | 'peakBytes' | 'startProfile' }
  | { kind: 'writeProfile'; path: string };

const session = new Session();

/** On Linux `maxRSS` starts from the size of the parent, so it would measure the generator. */
function peakBytes(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

function collected(): NodeJS.MemoryUsage {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc(); gc()');
  return process.memoryUsage();
}

async function answer(request: ProbeRequest): Promise<number> {
  switch (request.kind) {
    case 'peakBytes':
      return peakBytes();
    case 'residentBytes':
      return collected().rss;
    case 'heapBytes': {
      const { heapUsed, external } = collected();
      return heapUsed + external;
    }
    case 'startProfile':
      session.connect();
      await session.post('Profiler.enable');
      await session.post('Profiler.start');
      return 0;
    case 'writeProfile':
      writeFileSync(request.path, JSON.stringify((await session.post('Profiler.stop')).profile));
      session.disconnect();
      return 0;
  }
}

if (process.channel) {
  process.on('message', (request: ProbeRequest) => {
    void answer(request).then((value) => process.send?.(value));
  });
  // A benchmark that is killed leaves no server behind.
  process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
  process.channel.unref();

  const peakFile = process.env.BENCH_PEAK_FILE;
  if (peakFile) process.on('exit', () => writeFileSync(peakFile, String(peakBytes())));
}
