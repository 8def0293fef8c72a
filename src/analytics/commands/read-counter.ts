import { SingleBar } from 'cli-progress';

export interface ReadCounter {
  add(records: number): void;
  stop(): void;
}

/** Shows on a terminal how many records have been read. A feed's length is not known ahead. */
export function readCounter(shown = true): ReadCounter {
  const format = '{value} records read  {duration_formatted}';
  const bar = new SingleBar({ format, clearOnComplete: true, linewrap: true });
  if (shown) bar.start(Number.MAX_SAFE_INTEGER, 0);
  return { add: (records) => bar.increment(records), stop: () => bar.stop() };
}
