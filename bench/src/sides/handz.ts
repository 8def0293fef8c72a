import { strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { runningEmbeddedUrl } from '../../../infra/postgres/embedded/embedded-postgres.js';
import type { ProjectionStatus } from '../../../projections/runtime/projection-status.js';
import type { Bench } from '../bench.js';
import { besideBundle, Child } from '../child.js';
import { Http } from '../http.js';
import { millisecondsOf, until } from '../timing.js';
import { HandzAccount } from './handz-account.js';
import { HANDZ, type Side } from './side.js';

/** The real build, on its embedded PostgreSQL, with the API and every worker in one process. */
export class Handz implements Side<HandzAccount> {
  readonly name = HANDZ;
  http!: Http;
  server!: Child;
  private readonly dataDir: string;
  private readonly adminToken = randomUUID();

  private constructor(private readonly bench: Bench) {
    this.dataDir = bench.folder('handz');
  }

  static async start(bench: Bench): Promise<Handz> {
    const handz = new Handz(bench);
    await handz.serve();
    return handz;
  }

  /** A process gives little memory back, so each measurement of memory needs a new one. */
  async restart(): Promise<void> {
    await this.http.close();
    await this.server.stop();
    await this.serve();
  }

  command(args: string[], env: Record<string, string> = {}): Child {
    const child = new Child(besideBundle('../../dist/src/main.js'), args, {
      PORT: '0',
      HANDZ_DATA_DIR: this.dataDir,
      HANDZ_ADMIN_TOKEN: this.adminToken,
      HANDZ_ABUSE_LIMITS: 'off',
      ...env,
    });
    this.bench.onClose(() => child.stop());
    return child;
  }

  async signUp(): Promise<HandzAccount> {
    const account = new HandzAccount(this);
    const userId = await account.signUp();
    await this.admin(`/users/${userId}/plan`, '{"plan":"pro"}');
    await this.admin(`/users/${userId}/verify-email`, '{}');
    return account;
  }

  settle(): Promise<void> {
    return until('the projections have caught up', async () => {
      const { items } = await this.admin<{ items: ProjectionStatus[] }>('/projections');
      for (const { name, parkedCount } of items) {
        strictEqual(parkedCount, 0, `The projection ${name} has parked a stream.`);
      }
      return items.every(({ status, lag }) => status === 'live' && lag === 0);
    });
  }

  async time(work: () => Promise<unknown>, label = 'server'): Promise<number> {
    const path = this.bench.nextProfilePath(label);
    if (path) await this.server.ask({ kind: 'startProfile' });
    const ms = await millisecondsOf(work);
    if (path) await this.server.ask({ kind: 'writeProfile', path });
    return ms;
  }

  async rebuild(name: string): Promise<void> {
    const path = `/projections/${name}`;
    const { generation } = await this.admin<{ generation: string }>(`${path}/rebuild`, '{}');
    await until(`${name} is rebuilt`, async () => {
      const now = await this.admin<ProjectionStatus>(path);
      return now.generation === generation && now.status === 'live' && now.lag === 0;
    });
  }

  async checkProjected(table: 'flows_flows' | 'state_entities', flows: number): Promise<void> {
    const only = table === 'state_entities' ? "WHERE entity_type = 'flow'" : '';
    const count = await this.number(`
      SELECT count(*) FROM (SELECT stream_id FROM handz_read.${table} ${only}) AS rows
      WHERE stream_id IN (SELECT id FROM handz.users)`);
    strictEqual(count, flows, `${table} holds ${count} of ${flows} flows.`);
  }

  /** Runs a statement in our database, and gives the first value. */
  async number(sql: string): Promise<number> {
    const client = new pg.Client(await this.databaseUrl());
    await client.connect();
    try {
      return Number((await client.query({ text: sql, rowMode: 'array' })).rows[0]?.[0]);
    } finally {
      await client.end();
    }
  }

  /** A database for a peer in the same PostgreSQL, with a connection for each user. */
  async peerDatabase(name: string): Promise<{ url: string; pool: pg.Pool }> {
    await this.number(`CREATE DATABASE ${name}`);
    const url = Object.assign(new URL(await this.databaseUrl()), { pathname: name }).href;
    const max = Math.max(4, this.bench.options.users);
    const pool = new pg.Pool({ connectionString: url, max, idleTimeoutMillis: 0 });
    // An idle connection's end is no failure: the next query opens another, or throws.
    pool.on('error', () => undefined);
    this.bench.onClose(() => pool.end());
    return { url, pool };
  }

  private async databaseUrl(): Promise<string> {
    const url = await runningEmbeddedUrl(this.dataDir);
    if (!url) throw new Error('The embedded PostgreSQL is not running.');
    return url;
  }

  private admin<Answer>(path: string, body?: string): Promise<Answer> {
    return this.http.json(`/v1/admin${path}`, { token: this.adminToken, body });
  }

  private async serve(): Promise<void> {
    this.server = this.command(['serve']);
    const http = (this.http = new Http(await this.server.address()));
    this.bench.onClose(() => http.close());
    await this.settle();
  }
}
