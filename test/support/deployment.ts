import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { Database } from '../../infra/postgres/database.js';
import { createLogger } from '../../src/platform/create-logger.js';
import { readSettings } from '../../src/settings/read-settings.js';
import type { Role } from '../../src/settings/settings.js';
import { startNode } from '../../src/start-node.js';
import { ADMIN_TOKEN, Api } from './api.js';
import { rememberHashOfCommonPassword } from './remembered-hash.js';
import { IS_SHORT_RUN } from './short-run.js';
import { silentLogger } from './silent-logger.js';
import { createTestDatabase } from './test-database.js';
import { eventStoreForTests } from './test-log.js';

rememberHashOfCommonPassword();

/**
 * A connection costs more to open than most tests ask of it. This is one more than the replays that
 * may run at once. A server process has the full pool.
 */
const POOL_SIZE = 5;

export type LogKind = 'PostgreSQL' | 'EventStoreDB';

export const LOG_KINDS: LogKind[] = ['PostgreSQL', 'EventStoreDB'];

/** For a spec that names no log, so that one setting points the whole suite at a real server. */
function defaultLogKind(): LogKind {
  return process.env.HANDZ_TEST_EVENTSTORE_URL ? 'EventStoreDB' : 'PostgreSQL';
}

export class TestClock {
  time = Date.parse('2030-03-01T12:00:00Z');

  now() {
    return this.time;
  }

  advance({ seconds = 0, days = 0 }) {
    this.time += seconds * 1000 + days * 86_400_000;
  }
}

export interface TestNode extends Api {
  /** Every line that the node has logged. */
  logged: string[];
  stop(): Promise<void>;
}

/** An empty database and log, on which a test starts as many nodes as it needs. */
export class Deployment {
  readonly clock = new TestClock();
  env!: Record<string, string>;
  /** For looking at, or damaging, what the nodes have stored. */
  database!: Database;
  private cleanups: (() => Promise<unknown>)[] = [];

  constructor(readonly logKind: LogKind = defaultLogKind()) {}

  /** The database has no tables, unless it is to be `migrated`, which makes a node start sooner. */
  async create({ migrated = false } = {}) {
    const { url, drop } = await createTestDatabase({ migrated });
    this.database = new Database(url, silentLogger);
    this.cleanups.unshift(() => this.database.close(), drop);
    // Made only when a worker first writes mail there.
    const dataDir = join(tmpdir(), `handz-test-${randomUUID()}`);
    this.cleanups.push(() => rm(dataDir, { recursive: true, force: true }));
    this.env = {
      DATABASE_URL: url,
      HANDZ_DATA_DIR: dataDir,
      PORT: '0',
      HANDZ_ADMIN_TOKEN: ADMIN_TOKEN,
      HANDZ_ABUSE_LIMITS: 'off',
      HANDZ_STARTER_CATALOG: 'off',
    };
    if (this.logKind === 'EventStoreDB') {
      const eventStore = eventStoreForTests();
      this.env.EVENTSTORE_URL = eventStore.url;
      this.env.EVENTSTORE_NAMESPACE = eventStore.namespace;
    }
    return this;
  }

  /** Starts a node inside this process, on the deployment's clock. */
  async start(role: Role = 'all', env: Record<string, string> = {}): Promise<TestNode> {
    const logged: string[] = [];
    const sink = new Writable({
      write(line, _, done) {
        logged.push(String(line));
        done();
      },
    });
    const settings = readSettings({ ...this.env, ...env });
    const node = await startNode({
      settings,
      role,
      clock: this.clock,
      logger: createLogger('debug', sink),
      poolSize: POOL_SIZE,
    });
    this.cleanups.unshift(() => node.stop());
    return Object.assign(new Api(node.url), { logged, stop: () => node.stop() });
  }

  /** Runs before the database is dropped. */
  onDispose(cleanup: () => Promise<unknown>) {
    this.cleanups.unshift(cleanup);
  }

  sql<Row = Record<string, unknown>>(text: string, ...values: unknown[]) {
    return this.database.rows<Row>({ text, values });
  }

  async dispose() {
    for (const cleanup of this.cleanups.splice(0)) await cleanup();
  }
}

/** A deployment that the tests of one `describe` share. */
export function sharedDeployment(logKind?: LogKind) {
  const deployment = new Deployment(logKind);
  beforeAll(() => deployment.create({ migrated: true }));
  afterAll(() => deployment.dispose());
  return deployment;
}

/** A deployment that is empty again for each test. */
export function freshDeployment(logKind?: LogKind, { migrated = true } = {}) {
  const deployment = new Deployment(logKind);
  beforeEach(() => deployment.create({ migrated }));
  afterEach(() => deployment.dispose());
  return deployment;
}

export function describeOnBothLogs(name: string, body: (logKind: LogKind) => void) {
  for (const logKind of LOG_KINDS) {
    const isLeftOut = IS_SHORT_RUN && logKind !== 'PostgreSQL' && logKind !== defaultLogKind();
    (isLeftOut ? describe.skip : describe)(`${name}, on ${logKind}`, () => body(logKind));
  }
}
