import 'reflect-metadata';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { decidePlanGrant } from '../../domain/entitlements/plan-grant.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { versionOf } from '../../domain/sync/entity-history.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { LOAD_SNAPSHOTS } from '../../projections/state/snapshot-loader.js';
import { Problem } from '../../src/http/problem.js';
import { Decisions } from '../../src/platform/decisions.js';
import { OpFacts } from '../../src/platform/op-facts.js';
import { pageJson } from '../../src/sync/pull/page.js';
import { Pages } from '../../src/sync/pull/pages.js';
import { PushOps, PushOpsHandler } from '../../src/sync/push-ops.handler.js';
import { Summarise, SummariseHandler } from '../../src/sync/summarise.handler.js';
import { pageRequest, syncPlace } from '../../src/sync/sync.dto.js';
import type { Chance } from './chance.js';
import { MemoryEventLog } from './memory-event-log.js';
import type { Scheduler } from './scheduler.js';
import { SimSessions } from './sim-sessions.js';

export interface Answer {
  status: number;
  text: string;
  headers?: Record<string, string>;
}

/** PostgreSQL as it is while no projection has run. The handlers then fold the log itself. */
const EMPTY_READ_MODELS = {
  async rows({ text, values }) {
    if (text !== LOAD_SNAPSHOTS) return [];
    const listings = (kind: string, at: number) =>
      values[at].map((n, index) => ({ n, kind, key: values[at + 1][index], text: null }));
    return [...listings('oldest', 7), ...listings('tagged', 10)];
  },
} as never;

const NO_BARRIER = { prefer: async () => {} } as never;

/** The real push, pull and summary handlers, without HTTP, over a log in memory. */
export class SimServer {
  readonly log = new MemoryEventLog();
  readonly userId: string;
  readonly sessions: SimSessions;
  private heads = new HeadStore(EMPTY_READ_MODELS, this.log);
  private readonly pages = new Pages(EMPTY_READ_MODELS, this.log, NO_BARRIER);
  private readonly summaries = new SummariseHandler(EMPTY_READ_MODELS, this.log, NO_BARRIER);
  private readonly decisions: Decisions;
  private readonly facts = new OpFacts();

  constructor(
    chance: Chance,
    private readonly scheduler: Scheduler,
  ) {
    this.userId = chance.uuid();
    this.sessions = new SimSessions(this.userId, scheduler);
    const real = new Decisions({ productValues: DEFAULT_PRODUCT_VALUES } as never, scheduler);
    this.decisions = {
      context: (state, author) => ({
        ...real.context(state, author),
        newId: () => state.mint(chance.uuid()),
      }),
    } as Decisions;
  }

  events() {
    return this.log.stream(this.userId).map(decodeEvent);
  }

  async grantPro() {
    const author = { userId: this.userId, deviceId: null };
    await this.heads.write(this.userId, (state) =>
      decidePlanGrant(this.decisions.context(state, author), { plan: 'pro' }),
    );
  }

  restore(oplogId: number) {
    this.log.cutBack(this.userId, oplogId);
    this.heads = new HeadStore(EMPTY_READ_MODELS, this.log);
  }

  async handle(url: URL, token: string | undefined, body: string | undefined): Promise<Answer> {
    this.scheduler.time++;
    try {
      const result = await this.route(url, token, body && JSON.parse(body));
      return { status: 200, text: typeof result === 'string' ? result : JSON.stringify(result) };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      return { status: error.status, text: error.body('en'), headers: error.headers };
    }
  }

  private async route({ pathname, searchParams }: URL, token: string | undefined, body) {
    const given = Object.fromEntries(searchParams);
    const query = { ...given, limit: Number(given.limit), groups: given.groups?.split(',') };
    const pull = async (streamId: string) => {
      const request = pageRequest(streamId, { mode: 'events', ...query } as never);
      return pageJson(request, await this.pages.read(request));
    };
    if (pathname === '/v1/auth/login') return this.sessions.logIn(body.device.id);
    if (pathname === '/v1/auth/refresh') return this.sessions.refresh(body.refreshToken);
    if (pathname === '/v1/catalog/pull') return pull(CATALOG_STREAM);

    const { userId } = this;
    const caller = this.sessions.authenticate(token);
    switch (pathname) {
      case '/v1/auth/logout':
        return this.sessions.end(caller);
      case '/v1/entitlements/facts':
        return { emailVerified: true, oldestFlowIds: [], values: {} };
      case '/v1/sync/pull':
        return pull(userId);
      case '/v1/sync/summary':
        return this.summaries.execute(new Summarise(syncPlace(userId, query as never)));
      case '/v1/sync/push': {
        const handler = new PushOpsHandler(this.heads, this.decisions, this.scheduler, this.facts);
        const push = { ...body, atomic: false, sentAt: Date.parse(body.sentAt) };
        return handler.execute(new PushOps(caller as never, push));
      }
    }
    const [, entityType, entityId] = /^\/v1\/entities\/(\w+)\/(.+)\/versions$/.exec(pathname)!;
    return this.heads.read(userId, (state) => {
      const ref = { entityType, entityId };
      const latest = state.entity(ref)?.revision;
      if (latest === undefined) throw new Problem('NOT_FOUND');
      const items = Array.from({ length: latest }, (_, n) => versionOf(state, ref, latest - n));
      return { items, next: null };
    });
  }
}
