import type { Clock, SyncSettings } from '../api/options.js';
import { hasCode } from '../client-error.js';

/** How many events to ask of one stream, which follows what the link carries in time. */
export class PageLimit {
  private most = Infinity;

  constructor(private readonly clock: Clock) {}

  async fetch<T>(
    { pageSize, requestTimeoutMs }: SyncSettings,
    request: (limit: number) => Promise<T>,
  ): Promise<T> {
    const limit = Math.min(pageSize, this.most);
    const started = this.clock.now();
    try {
      const page = await request(limit);
      // Growing after every success would lose each second page to the deadline.
      if (this.clock.now() - started < requestTimeoutMs / 4) this.most *= 2;
      return page;
    } catch (error) {
      if (hasCode(error, 'TIMEOUT')) this.most = Math.ceil(limit / 2);
      throw error;
    }
  }
}
