import { SingleBar } from 'cli-progress';

const STEPS = 1_000;

/** Starts a stage. Its `note`, such as a rate, is shown after the bar. */
export type Stages = (stage: string) => (fraction: number, note?: string) => void;

/** Runs `work` under a bar for each of its stages, which is drawn only on a terminal. */
export async function withProgressBar<T>(
  work: (progress: Stages) => Promise<T>,
  stream: NodeJS.WritableStream = process.stderr,
): Promise<T> {
  const bar = new SingleBar({
    stream,
    format: '{stage} [{bar}] {percentage}%  {duration_formatted}  {note}',
    barsize: 16,
    clearOnComplete: true,
    // Otherwise wrapping is turned off, and stays off in the terminal if the command is killed.
    linewrap: true,
  });
  try {
    return await work((stage) => {
      bar.stop();
      bar.start(STEPS, 0, { stage: stage.padEnd(8), note: '' });
      return (fraction, note = '') => bar.update(Math.floor(fraction * STEPS), { note });
    });
  } finally {
    bar.stop();
  }
}
