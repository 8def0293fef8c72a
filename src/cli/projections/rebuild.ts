import { setTimeout as pause } from 'node:timers/promises';
import type {
  ProjectionStatus,
  RebuildProgress,
} from '../../../projections/runtime/projection-status.js';
import { CommandError, EXIT } from '../exit-codes.js';
import { interruption } from '../interruption.js';
import { path, RefusedError, type AdminApi } from '../remote/admin-api.js';
import type { Session } from '../remote/server-command.js';
import { userIdOf } from '../remote/user-id.js';
import { projectionNames } from './projection-names.js';

const LONGEST_POLL_MS = 500;
/** Long enough for a server to restart. */
const OUTAGE_MS = 60_000;
const STALLED_MS = 15_000;

interface Flags {
  readonly all?: true;
  readonly user?: string;
  readonly detach?: true;
  readonly cancel?: true;
}

type Outcome = readonly [answer: object, sentence: string];

export async function rebuild(
  { api, flags, print }: Session<Flags>,
  given: string[],
): Promise<void> {
  if (given.length > 0 === Boolean(flags.all)) {
    throw new CommandError('Name the projections to rebuild, or give --all.', EXIT.usage);
  }
  const userId = await userIdOf(api, flags.user);
  const names = await projectionNames(api, given);
  const outcomes: Outcome[] = [];
  const signal = interruption(() => stoppedText(names.slice(outcomes.length + 1)));
  const run = async (name: string): Promise<Outcome> => {
    const route = path`/projections/${name}/rebuild`;
    if (flags.cancel) return [await api.call('DELETE', route), `${name} is not being rebuilt.`];
    if (userId !== undefined) {
      const done = await api.call<{ oplogId: number }>('POST', `/users/${userId}${route}`, {
        signal,
      });
      return [done, `Rebuilt the user's rows in ${name}, up to oplog id ${done.oplogId}.`];
    }
    const started = await api.post<{ generation: string }>(route);
    if (flags.detach) return [started, `${name} is being rebuilt.`];
    const done = await watch(api, name, started.generation, signal);
    if (done.parkedCount === 0) return [done, `Rebuilt ${name}.`];
    process.exitCode = EXIT.failed;
    return [done, `Rebuilt ${name}. Parked streams: ${done.parkedCount}.`];
  };
  for (const name of names) {
    // Cancelling and detaching watch nothing and take a moment, so they finish their list.
    if (!flags.cancel && !flags.detach) signal.throwIfAborted();
    outcomes.push(await run(name));
  }
  print({ items: outcomes.map(([answer]) => answer) }, () =>
    outcomes.map(([, text]) => text).join('\n'),
  );
}

function stoppedText(later: readonly string[]): string {
  const stopped = 'Stopped watching. The rebuild goes on, unless you --cancel it.';
  return later.length === 0 ? stopped : `${stopped} Not started: ${later.join(', ')}.`;
}

const number = (value: number): string => value.toLocaleString('en-US');

export function progressText(rebuild: RebuildProgress): string {
  const done = `${number(rebuild.applied)} of ${number(rebuild.total)} events`;
  return [done, paceOf(rebuild)].filter(Boolean).join(', ');
}

/** Short enough to stand after the bar on a terminal of 80 columns. */
export function paceOf({ eventsPerSecond, secondsLeft }: RebuildProgress): string {
  if (eventsPerSecond === null || secondsLeft === null) return '';
  const left = secondsLeft < 120 ? `${secondsLeft} s` : `${Math.round(secondsLeft / 60)} min`;
  return `${number(eventsPerSecond)} a second, ${left} left`;
}

async function watch(
  api: AdminApi,
  name: string,
  generation: string,
  signal: AbortSignal,
): Promise<ProjectionStatus> {
  const { withProgressBar } = await import('../progress-bar.js');
  return withProgressBar(async (progress) => {
    const show = progress(name);
    let moved = { applied: -1, at: 0 };
    for (let wait = 25; ; wait = Math.min(2 * wait, LONGEST_POLL_MS)) {
      const now = await statusOf(api, name, signal);
      const { rebuild } = now;
      if (rebuild?.generation !== generation) {
        if (now.generation === generation) return now;
        throw new CommandError(`The rebuild of ${name} was cancelled.`);
      }
      if (now.status === 'paused') {
        throw new CommandError(`${name} is paused. Its rebuild goes on once you resume it.`);
      }
      if (rebuild.applied !== moved.applied)
        moved = { applied: rebuild.applied, at: performance.now() };
      if (performance.now() - moved.at > STALLED_MS) {
        moved.at = Infinity;
        process.stderr.write(`\nThe rebuild of ${name} is not moving. Is a worker running?\n`);
      }
      show(rebuild.applied / Math.max(1, rebuild.total), paceOf(rebuild));
      await pause(wait);
    }
  });
}

async function statusOf(
  api: AdminApi,
  name: string,
  signal: AbortSignal,
): Promise<ProjectionStatus> {
  for (const deadline = performance.now() + OUTAGE_MS; ; await pause(LONGEST_POLL_MS)) {
    try {
      return await api.call<ProjectionStatus>('GET', path`/projections/${name}`, { signal });
    } catch (error) {
      const isOutage =
        error instanceof RefusedError
          ? error.status === 503
          : error instanceof CommandError && error.exitCode === EXIT.unreachable;
      if (!isOutage || performance.now() > deadline) throw error;
    }
  }
}
