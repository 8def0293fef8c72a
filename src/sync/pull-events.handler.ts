import { Query, QueryHandler, type IQueryHandler } from '@nestjs/cqrs';
import type { Visit } from '../http/overload/visit.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { DevicePages } from './live/device-pages.js';
import { LiveHub, type Follower } from './live/live-hub.js';
import { pageBytes, type Page, type PageRequest } from './pull/page.js';

export interface Waiting {
  readonly caller: Caller;
  readonly seconds: number;
  readonly visit: Visit;
  /** Registers what to do if the device hangs up. */
  readonly onGone: (listener: () => void) => void;
}

/** Resolves to the page's JSON. */
export class PullEvents extends Query<Buffer> {
  constructor(
    readonly request: PageRequest,
    readonly waiting: Waiting,
  ) {
    super();
  }
}

@QueryHandler(PullEvents)
export class PullEventsHandler implements IQueryHandler<PullEvents> {
  constructor(
    private readonly pages: DevicePages,
    private readonly hub: LiveHub,
  ) {}

  async execute({ request, waiting }: PullEvents): Promise<Buffer> {
    const page = waiting.seconds
      ? await this.hub.following(waiting.caller, (follower) => {
          waiting.onGone(() => follower.end('GONE'));
          return this.awaitPage(request, follower, waiting);
        })
      : await this.pages.read(waiting.caller, request);
    this.pages.sent(waiting.caller, page);
    return pageBytes(request, page);
  }

  private async awaitPage(
    request: PageRequest,
    follower: Follower,
    { seconds, visit }: Waiting,
  ): Promise<Page> {
    const deadline = performance.now() + seconds * 1000;
    let page = await this.pages.read(follower.caller, request);
    // The last page of a compact sync tells the device that it is consistent, so it is never held.
    if (request.cursor?.compact !== undefined) return page;
    while (
      page.events.length === 0 &&
      !page.hasMore &&
      !page.urgent &&
      performance.now() < deadline
    ) {
      visit.rest();
      const woken = await follower.sleep(deadline - performance.now());
      const { ended } = follower;
      if (ended === 'UNAUTHORIZED' || ended === 'TOKEN_EXPIRED') throw new Problem(ended);
      if (ended !== undefined) break;
      await visit.resume();
      page = await this.pages.read(follower.caller, {
        ...request,
        cursor: page.cursor,
        seen: undefined,
        woken,
      });
    }
    return page;
  }
}
