export class QueueFullError extends Error {
  override readonly name = 'QueueFullError';
}

export class QueueTimeoutError extends Error {
  override readonly name = 'QueueTimeoutError';
}

interface Lane {
  last: Promise<unknown>;
  length: number;
}

/** Runs the work of one key in order, and that of different keys side by side. */
export class KeyedQueue {
  private readonly lanes = new Map<string, Lane>();

  constructor(private readonly limits: { maxLength: number; maxWaitMs: number }) {}

  async run<T>(key: string, work: () => Promise<T>): Promise<T> {
    const lane = this.lanes.get(key) ?? { last: Promise.resolve(), length: 0 };
    if (lane.length >= this.limits.maxLength) throw new QueueFullError();
    this.lanes.set(key, lane);
    lane.length++;
    const deadline = performance.now() + this.limits.maxWaitMs;
    const result = lane.last.then(() => {
      if (performance.now() > deadline) throw new QueueTimeoutError();
      return work();
    });
    lane.last = result.catch(() => undefined);
    try {
      return await result;
    } finally {
      if (--lane.length === 0) this.lanes.delete(key);
    }
  }
}
