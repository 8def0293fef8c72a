export interface BatcherOptions<In, Out> {
  /** Answers every item, in order. If it throws, they all fail. */
  readonly run: (items: In[]) => Promise<Out[]>;
  readonly maxInFlight: number;
  readonly maxWeight: number;
  readonly weigh: (item: In) => number;
  /** Items with the same key never share a batch. */
  readonly keyOf?: (item: In) => string;
}

interface Waiting<In, Out> {
  readonly item: In;
  readonly resolve: (result: Out) => void;
  readonly reject: (error: unknown) => void;
}

/** Gathers the calls that arrive while earlier ones run, so that many share one round trip. */
export class Batcher<In, Out> {
  private queue: Waiting<In, Out>[] = [];
  private inFlight = 0;
  private scheduled = false;

  constructor(private readonly options: BatcherOptions<In, Out>) {}

  submit(item: In): Promise<Out> {
    return new Promise((resolve, reject) => {
      this.queue.push({ item, resolve, reject });
      this.schedule();
    });
  }

  private schedule(): void {
    if (this.scheduled || this.queue.length === 0) return;
    if (this.inFlight >= this.options.maxInFlight) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      void this.dispatch(this.take());
      this.schedule();
    });
  }

  private take(): Waiting<In, Out>[] {
    const { maxWeight, weigh, keyOf } = this.options;
    const keys = new Set<string | undefined>();
    const batch: Waiting<In, Out>[] = [];
    let weight = 0;
    this.queue = this.queue.filter((waiting) => {
      const key = keyOf?.(waiting.item);
      if (weight >= maxWeight || (key !== undefined && keys.has(key))) return true;
      keys.add(key);
      weight += weigh(waiting.item);
      batch.push(waiting);
      return false;
    });
    return batch;
  }

  private async dispatch(batch: Waiting<In, Out>[]): Promise<void> {
    if (batch.length === 0) return;
    this.inFlight++;
    try {
      const results = await this.options.run(batch.map(({ item }) => item));
      batch.forEach(({ resolve }, index) => resolve(results[index] as Out));
    } catch (error) {
      for (const { reject } of batch) reject(error);
    } finally {
      this.inFlight--;
      this.schedule();
    }
  }
}
