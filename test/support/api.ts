import { randomUUID } from 'node:crypto';
import { until } from './until.js';

export const ADMIN_TOKEN = 'an-admin-token-for-tests';
export const PASSWORD = 'slip and counter';

type Query = Record<string, string | number | undefined>;

export interface CallOptions {
  token?: string;
  query?: Query;
  /** Sent as JSON. */
  json?: unknown;
  /** Sent as it is. */
  body?: string | Uint8Array;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** One node's HTTP API. */
export class Api {
  constructor(readonly url: string) {}

  fetch(
    method: string,
    path: string,
    { token, query = {}, json, body, headers, signal }: CallOptions = {},
  ) {
    const pairs = Object.entries(query).flatMap(([k, v]) => (v === undefined ? [] : [[k, `${v}`]]));
    const payload = json === undefined ? body : JSON.stringify(json);
    return fetch(this.url + path + (pairs.length ? `?${new URLSearchParams(pairs)}` : ''), {
      method,
      signal,
      body: payload,
      headers: {
        ...(payload === undefined ? {} : { 'content-type': 'application/json' }),
        ...(token === undefined ? {} : { authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
  }

  async call(method: string, path: string, options?: CallOptions) {
    const response = await this.fetch(method, path, options);
    const text = await response.text();
    const isJson = /^application\/(problem\+)?json/.test(
      response.headers.get('content-type') ?? '',
    );
    const { status, headers } = response;
    return { status, headers, text, body: isJson && text ? JSON.parse(text) : undefined };
  }

  /**
   * The body of an answer that must be a success. On a busy machine a read model can stay behind
   * for longer than a read waits, so that read is asked again, as a client would.
   */
  async ok(method: string, path: string, options?: CallOptions, retries = 5) {
    const { status, body, text } = await this.call(method, path, options);
    if (method === 'GET' && body?.code === 'READ_MODEL_BEHIND' && retries > 0) {
      return this.ok(method, path, options, retries - 1);
    }
    if (status >= 300) throw new Error(`${method} ${path} answered ${status}: ${text}`);
    return body;
  }

  admin(method: string, path: string, json?: unknown) {
    return this.ok(method, `/v1/admin${path}`, { token: ADMIN_TOKEN, json });
  }

  async signUp(plan?: 'pro' | 'trial') {
    const device = await this.enter('signup', `${randomUUID()}@example.com`);
    if (plan) await this.admin('POST', `/users/${device.userId}/plan`, { plan });
    return device;
  }

  /** A user who may share and export. */
  async signUpVerified(plan?: 'pro' | 'trial') {
    const device = await this.signUp(plan);
    await this.admin('POST', `/users/${device.userId}/verify-email`);
    return device;
  }

  /** Another device of the same user. */
  logIn({ email }: { email: string }) {
    return this.enter('login', email);
  }

  /** Waits until every projection is live and has applied the whole log. */
  caughtUp() {
    return until(async () => {
      const { items } = await this.admin('GET', '/projections');
      return items.every(({ status, lag }) => status === 'live' && lag === 0);
    }, 'the projections have caught up');
  }

  /** The analysts' feed, from its start or after a position. */
  async feed(query: Query = {}) {
    const { text } = await this.call('GET', '/v1/admin/events', { token: ADMIN_TOKEN, query });
    return text
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  private async enter(route: string, email: string) {
    const id = randomUUID();
    const json = { email, password: PASSWORD, device: { id } };
    const { userId, accessToken, refreshToken } = await this.ok('POST', `/v1/auth/${route}`, {
      json,
    });
    return new Device(this, email, userId, id, accessToken, refreshToken);
  }
}

/** A signed-in device that speaks the protocol directly. */
export class Device {
  constructor(
    readonly api: Api,
    readonly email: string,
    readonly userId: string,
    readonly id: string,
    public token: string,
    public refreshToken: string,
  ) {}

  /** The same session, talking to another node. */
  on(api: Api) {
    return new Device(api, this.email, this.userId, this.id, this.token, this.refreshToken);
  }

  call(method: string, path: string, options: CallOptions = {}) {
    return this.api.call(method, path, { token: this.token, ...options });
  }

  get(path: string, query?: Query) {
    return this.api.ok('GET', path, { token: this.token, query });
  }

  async refresh() {
    const json = { refreshToken: this.refreshToken };
    const tokens = await this.api.ok('POST', '/v1/auth/refresh', { json });
    this.token = tokens.accessToken;
    this.refreshToken = tokens.refreshToken;
  }

  push(ops: unknown[], rest: object = {}) {
    return this.api.ok('POST', '/v1/sync/push', { token: this.token, json: { ops, ...rest } });
  }

  /** Pushes one op and gives its result. */
  async send(op: unknown) {
    return (await this.push([op])).results[0];
  }

  pull(query?: Query) {
    return this.get('/v1/sync/pull', query);
  }

  /** Pulls until `hasMore` is false. */
  async pullAll(query: Query = {}) {
    const events = [];
    for (let { cursor } = query; ;) {
      const page = await this.pull({ ...query, cursor });
      events.push(...page.events);
      cursor = page.cursor;
      if (!page.hasMore) return { events, cursor: page.cursor as string, head: page.head };
    }
  }

  entity({ entityType, entityId }: { entityType: string; entityId: string }) {
    return this.get(`/v1/entities/${entityType}/${entityId}`);
  }
}
