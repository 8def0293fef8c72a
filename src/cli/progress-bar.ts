import { SingleBar } from 'cli-progress';
import type { Progress } from '../backup/progress.js';

const STEPS = 1_000;

/** Runs `work` under a bar for each of its stages, which is drawn only on a terminal. */
export async function withProgressBar<T>(
  work: (progress: Progress) => Promise<T>,
  stream: NodeJS.WritableStream = process.stderr,
): Promise<T> {
  const bar = new SingleBar({
    stream,
    format: '{stage} [{bar}] {percentage}%  {duration_formatted}',
    clearOnComplete: true,
    // Otherwise wrapping is turned off, and stays off in the terminal if the command is killed.
    linewrap: true,
  });
  try {
    return await work((stage) => {
      bar.stop();
      bar.start(STEPS, 0, { stage: stage.padEnd(8) });
      return (fraction) => bar.update(Math.floor(fraction * STEPS));
    });
  } finally {
    bar.stop();
  }
}
