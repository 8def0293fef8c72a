import 'reflect-metadata';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { decidePlanGrant } from '../../domain/entitlements/plan-grant.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { inviteeHandle } from '../../domain/sharing/folders/decide-share-op.js';
import { SHARE_OP } from '../../domain/sharing/folders/folder-share.js';
import { versionOf } from '../../domain/sync/entity-history.js';
import { LogUnavailableError } from '../../infra/event-log/event-log.js';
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
import { SimInboxes } from './sim-inboxes.js';
import { SimSessions } from './sim-sessions.js';
import { SimWorker } from './sim-worker.js';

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

export interface SimUser {
  userId: string;
  handle: string;
  emailVerified: boolean;
}

/** The real push, pull and summary handlers, without HTTP, over a log in memory. */
export class SimServer {
  readonly log = new MemoryEventLog();
  readonly users: SimUser[] = [];
  readonly sessions: SimSessions;
  readonly worker: SimWorker;
  readonly facts = new OpFacts();
  readonly inboxes = new SimInboxes(this);
  heads = new HeadStore(EMPTY_READ_MODELS, this.log);
  /** Sees each answer that a user gets. */
  onAnswer?: (userId: string, text: string) => void;
  onPush?: () => void;
  onRestore?: () => void;
  private readonly pages = new Pages(EMPTY_READ_MODELS, this.log, NO_BARRIER);
  private readonly summaries = new SummariseHandler(EMPTY_READ_MODELS, this.log, NO_BARRIER);
  private readonly decisions: Decisions;

  constructor(
    private readonly chance: Chance,
    private readonly scheduler: Scheduler,
  ) {
    this.sessions = new SimSessions(scheduler);
    const real = new Decisions({ productValues: DEFAULT_PRODUCT_VALUES } as never, scheduler);
    const decisions = (this.decisions = {
      context: (state, author) => ({
        ...real.context(state, author),
        newId: () => state.mint(chance.uuid()),
      }),
    } as Decisions);
    this.worker = new SimWorker(this.log, this.inboxes, () => ({
      heads: this.heads,
      decisions,
      clock: scheduler,
    }));
    this.facts.register(SHARE_OP, async (userId, op) => {
      const { handle, emailVerified } = this.users.find((user) => user.userId === userId)!;
      const invitee = this.users.find((user) => user.handle === inviteeHandle(op));
      const participant = invitee && {
        userId: invitee.userId,
        handle: invitee.handle,
        displayName: null,
      };
      return { emailVerified, owner: { handle, displayName: null }, participant } as never;
    });
  }

  addUser(handle: string) {
    const user = { userId: this.chance.uuid(), handle, emailVerified: true };
    this.users.push(user);
    return user;
  }

  events(userId: string) {
    return this.log.stream(userId).map(decodeEvent);
  }

  async grant(userId: string, plan: 'pro' | 'free') {
    await this.heads.write(userId, (state) =>
      decidePlanGrant(this.decisions.context(state, { userId, deviceId: null }), { plan }),
    );
  }

  /** Goes back to the first `count` events of the feed. */
  restore(count: number) {
    this.log.cutBack(count);
    this.heads = new HeadStore(EMPTY_READ_MODELS, this.log);
    this.worker.restored();
    this.onRestore?.();
  }

  push(caller: { userId: string; deviceId: string }, push: object) {
    const handler = new PushOpsHandler(this.heads, this.decisions, this.scheduler, this.facts);
    return handler.execute(new PushOps(caller as never, { atomic: false, ...push } as never));
  }

  async handle(url: URL, token: string | undefined, body: string | undefined): Promise<Answer> {
    this.scheduler.time++;
    try {
      const result = await this.route(url, token, body && JSON.parse(body));
      return { status: 200, text: typeof result === 'string' ? result : JSON.stringify(result) };
    } catch (error) {
      const problem = error instanceof LogUnavailableError ? new Problem('UNAVAILABLE') : error;
      if (!(problem instanceof Problem)) throw error;
      return { status: problem.status, text: problem.body('en'), headers: problem.headers };
    }
  }

  private async route({ pathname, searchParams }: URL, token: string | undefined, body) {
    const given = Object.fromEntries(searchParams);
    const query = { ...given, limit: Number(given.limit), groups: given.groups?.split(',') };
    const pull = async (streamId: string) => {
      const request = pageRequest(streamId, { mode: 'events', ...query } as never);
      return pageJson(request, await this.pages.read(request));
    };
    if (pathname === '/v1/auth/login') {
      const { userId } = this.users.find(({ handle }) => body.email === `${handle}@example.com`)!;
      return this.sessions.logIn(userId, body.device.id);
    }
    if (pathname === '/v1/auth/refresh') return this.sessions.refresh(body.refreshToken);
    if (pathname === '/v1/catalog/pull') return pull(CATALOG_STREAM);

    const caller = this.sessions.authenticate(token);
    const result = await this.routeSignedIn(pathname, caller, { query, body, pull });
    const text = typeof result === 'string' ? result : JSON.stringify(result);
    this.onAnswer?.(caller.userId, text);
    return text;
  }

  private async routeSignedIn(pathname: string, caller, { query, body, pull }) {
    const { userId } = caller;
    switch (pathname) {
      case '/v1/auth/logout':
        return this.sessions.end(caller);
      case '/v1/entitlements/facts':
        return { emailVerified: true, oldestFlowIds: [], values: {} };
      case '/v1/sync/pull':
        return pull(userId);
      case '/v1/sync/summary':
        return this.summaries.execute(new Summarise(syncPlace(userId, query as never)));
      case '/v1/sync/push':
        this.onPush?.();
        return this.push(caller, { ...body, sentAt: Date.parse(body.sentAt) });
    }
    const [, entityType, entityId] = /^\/v1\/entities\/(\w+)\/(.+)\/versions$/.exec(pathname)!;
    return this.heads.read(userId, (state) => {
      const ref = { entityType, entityId };
      const { revision: latest, evicted } = state.entity(ref) ?? {};
      if (latest === undefined || evicted) throw new Problem('NOT_FOUND');
      const items = Array.from({ length: latest }, (_, n) => versionOf(state, ref, latest - n));
      return { items, next: null };
    });
  }
}
