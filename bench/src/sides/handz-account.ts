import { randomUUID } from 'node:crypto';
import { fieldsOf, type Flow, type Write } from '../flows.js';
import type { Http } from '../http.js';
import { type Account, type Held, type Page, PAGE_SIZE, type Reading } from './side.js';

interface Session {
  userId: string;
  accessToken: string;
  refreshToken: string;
  expiresIn: number;
}

interface Answer {
  head: { mark: string };
}

interface Pushed extends Answer {
  results: { status: string }[];
}

interface Pulled extends Answer {
  events: { changes: { entityType: string; entityId: string; data: Flow }[] }[];
  cursor: string;
  hasMore: boolean;
}

const opOf = (write: Write, createdAt: string): string =>
  `{"opId":"${randomUUID()}","opType":"UPSERT","entityType":"flow","entityId":"${write.id}",` +
  (write.revision > 1 ? `"baseRevision":${write.revision - 1},` : '') +
  `"payload":{${fieldsOf(write)}},"createdAt":"${createdAt}"}`;

/** One device of an account. It sends every field that the real client does. */
export class HandzAccount implements Account {
  private session!: Promise<Session>;
  private renewAt = Infinity;
  private seen: string | undefined;

  constructor(
    private readonly server: { readonly http: Http },
    readonly credentials = { email: `${randomUUID()}@example.com`, password: randomUUID() },
  ) {}

  async signUp(): Promise<string> {
    return (await this.enter('signup', { ...this.credentials, device: { id: randomUUID() } }))
      .userId;
  }

  async anotherDevice(): Promise<HandzAccount> {
    const other = new HandzAccount(this.server, this.credentials);
    await other.enter('login', { ...this.credentials, device: { id: randomUUID() } });
    return other;
  }

  /** It has at least half of its life left. */
  async token(): Promise<string> {
    if (Date.now() > this.renewAt) {
      this.renewAt = Infinity;
      await this.enter('refresh', { refreshToken: (await this.session).refreshToken });
    }
    return (await this.session).accessToken;
  }

  async push(writes: readonly Write[]): Promise<void> {
    const now = new Date().toISOString();
    const ops = writes.map((write) => opOf(write, now)).join();
    const body = `{"ops":[${ops}],${this.seen ? `"seen":"${this.seen}",` : ''}"sentAt":"${now}"}`;
    const { results, head } = await this.call<Pushed>('/v1/sync/push', body);
    this.seen = head.mark;
    const refused = results.find(({ status }) => status !== 'applied');
    if (refused) throw new Error(`An op was not applied: ${JSON.stringify(refused)}`);
  }

  async page({ cursor, latest, wait }: Reading): Promise<Page> {
    const pulled = await this.call<Pulled>(
      `/v1/sync/pull?limit=${PAGE_SIZE}&appVersion=1.0.0` +
        (this.seen ? `&seen=${this.seen}` : '') +
        (cursor ? `&cursor=${cursor}` : '') +
        (latest ? '&mode=compact' : '') +
        (wait ? '&wait=30' : ''),
    );
    this.seen = pulled.head.mark;
    const flows: Held[] = [];
    for (const { changes } of pulled.events) {
      for (const { entityType, entityId, data } of changes) {
        if (entityType === 'flow') flows.push({ id: entityId, flow: data });
      }
    }
    return { flows, cursor: pulled.cursor, hasMore: pulled.hasMore };
  }

  async call<Body>(path: string, body?: string): Promise<Body> {
    return this.server.http.json(path, { token: await this.token(), body });
  }

  private async enter(route: string, body: object): Promise<Session> {
    this.session = this.server.http.json(`/v1/auth/${route}`, { body: JSON.stringify(body) });
    const session = await this.session;
    this.renewAt = Date.now() + (session.expiresIn * 1000) / 2;
    return session;
  }
}
