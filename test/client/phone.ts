import { randomUUID } from 'node:crypto';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nodeSqlite } from '../../client/src/drivers/node.js';
import { createClient, memorySecureStore } from '../../client/src/index.js';
import type { Client, ClientOptions, SqlDriver, SyncSettings } from '../../client/src/index.js';
import { PASSWORD, type Api } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { fold } from '../support/replica.js';
import { until } from '../support/until.js';
import { ManualClock } from './manual-clock.js';

export interface Call {
  path: string;
  query: Record<string, string>;
  body?;
  bytes: number;
}

/** Stands between the client and the server. `pass` sends the request on. */
export type Interceptor = (call: Call, pass: () => Promise<Response>) => Promise<Response>;

const phones: Phone[] = [];

afterEach(async () => {
  for (const phone of phones.splice(0)) {
    await phone.client.close();
    rmSync(phone.directory, { recursive: true });
  }
});

export const problem = (status: number, code: string, headers = {}) =>
  new Response(JSON.stringify({ code, detail: 'As the test says.' }), { status, headers });

/** A real client on a SQLite file. It syncs only when told to, unless its settings say otherwise. */
export class Phone {
  readonly clock = new ManualClock();
  readonly directory = mkdtempSync(join(tmpdir(), 'handz-phone-'));
  readonly secrets = new Map<string, string>();
  readonly calls: Call[] = [];
  client!: Client;
  database!: SqlDriver;
  email = `${randomUUID()}@example.com`;
  offline = false;
  intercept?: Interceptor;
  /** Throws to make a statement fail. */
  beforeSql?: (sql: string) => void;

  constructor(
    public server: Api,
    private readonly settings: Partial<SyncSettings> = {},
    private readonly options: Partial<ClientOptions> = {},
  ) {
    phones.push(this);
    this.launch();
  }

  get status() {
    return this.client.sync.status.getSnapshot();
  }

  get userId() {
    return (this.client.account.state.getSnapshot() as { userId: string }).userId;
  }

  /** Every op that has been put on the wire. */
  get sentOps() {
    return this.calls.flatMap(({ body }) => body?.ops ?? []);
  }

  async signUp(plan?: 'pro') {
    await this.client.account.signUp({ email: this.email, password: PASSWORD });
    if (plan) await this.server.admin('POST', `/users/${this.userId}/plan`, { plan });
    return this;
  }

  async logIn(email = this.email) {
    this.email = email;
    await this.client.account.logIn({ email, password: PASSWORD });
    return this;
  }

  /** Another phone of the same user. */
  another(settings?: Partial<SyncSettings>) {
    return new Phone(this.server, settings).logIn(this.email);
  }

  async sync() {
    expect(await this.client.sync.now()).toEqual({ ok: true });
    return this;
  }

  idle() {
    return until(() => !this.status.syncing && this.status.lastSyncAt, 'a sync has ended');
  }

  async names(type = 'move') {
    return (await this.client.collection(type).list()).map(({ data }) => data.name);
  }

  /** The account's log, as the server has it. */
  async events() {
    const { accessToken: token } = JSON.parse(this.secrets.get('handz.session')!);
    return (await this.server.ok('GET', '/v1/sync/pull', { token, query: { limit: 2000 } })).events;
  }

  async serverNames(type = 'move') {
    const live = fold(await this.events()).live(type);
    return live.map(({ data }) => data.name).sort();
  }

  async restart() {
    await this.client.close();
    this.launch();
    await this.client.ready;
  }

  /** The app dies: nothing more reaches its database. */
  async crash() {
    await this.database.close();
    await this.client.close().catch(() => {});
    this.launch();
    await this.client.ready;
  }

  /** A new phone, set up from this one's backup. */
  async clone() {
    const copy = new Phone(this.server, this.settings);
    await Promise.all([this.client.close(), copy.client.close()]);
    cpSync(this.directory, copy.directory, { recursive: true });
    for (const [key, value] of this.secrets) copy.secrets.set(key, value);
    await Promise.all([this.restart(), copy.restart()]);
    return copy;
  }

  private launch() {
    this.client = createClient({
      url: 'http://localhost',
      clock: this.clock,
      secureStore: memorySecureStore(this.secrets),
      sync: { automatic: false, live: false, ...this.settings },
      openDatabase: async (options) => {
        const driver = await nodeSqlite({ directory: this.directory })(options);
        await driver.query('PRAGMA synchronous = OFF');
        this.database = driver;
        const query = async (sql, params) => (this.beforeSql?.(sql), driver.query(sql, params));
        return { query, close: () => driver.close() } as SqlDriver;
      },
      fetch: async (address, request) => {
        if (this.offline) throw new TypeError('Network request failed');
        const { pathname: path, search, searchParams } = new URL(address);
        const { body = '' } = request;
        const query = Object.fromEntries(searchParams);
        const json = body && typeof body === 'string' ? JSON.parse(body) : body;
        const call = { path, query, body: json, bytes: body.length };
        this.calls.push(call);
        const pass = () => fetch(this.server.url + path + search, request);
        return this.intercept ? this.intercept(call, pass) : pass();
      },
      ...this.options,
    });
  }
}

/** One server for a spec, and a way to get phones on it. */
export function phonesOnServer(env = async () => ({})) {
  const deployment = sharedDeployment();
  const gym = {
    deployment,
    server: undefined as unknown as Api,
    guest: (settings?: Partial<SyncSettings>, options?: Partial<ClientOptions>) =>
      new Phone(gym.server, settings, options),
    signedUp: (settings?: Partial<SyncSettings>) => gym.guest(settings).signUp(),
  };
  beforeAll(async () => {
    gym.server = await deployment.start('all', await env());
  });
  return gym;
}

export async function syncAll(...all: Phone[]) {
  for (const phone of all) await phone.sync();
}

/** Queues an edit that the server will refuse, since it names a move that nobody has. */
export const doomedEdit = ({ client }: Phone, flowId: string) =>
  client.flows.save({ id: flowId, nodes: [{ id: 'n1', moveId: randomUUID() }] });

/** Holds the next request to `path` until `release` is called. The server has it, or not yet. */
export function holdNext(phone: Phone, path: string, when: 'request' | 'answer' = 'answer') {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const reached = new Promise<void>((resolve) => {
    phone.intercept = async (call, pass) => {
      if (call.path !== path) return pass();
      phone.intercept = undefined;
      const answer = when === 'answer' ? await pass() : undefined;
      resolve();
      await released;
      return answer ?? pass();
    };
  });
  return { reached, release };
}

/** Subscribes, and gives a function that waits for a snapshot to pass a test. */
export function follow<T>(watchable: { subscribe(listener: () => void); getSnapshot(): T }) {
  const seen: T[] = [];
  watchable.subscribe(() => seen.push(watchable.getSnapshot()));
  const reaches = (expected: unknown) =>
    until(() => (expect(watchable.getSnapshot()).toEqual(expected), true), 'it shows');
  return { seen, reaches };
}
