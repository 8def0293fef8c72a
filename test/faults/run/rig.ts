import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { clusterTag, taggedProcesses } from '../../../infra/postgres/embedded/cluster-processes.js';
import { runningEmbeddedUrl } from '../../../infra/postgres/embedded/embedded-postgres.js';
import { readPidFile } from '../../../infra/postgres/embedded/pid-file.js';
import { ADMIN_TOKEN } from '../../support/api.js';
import { spawnHandz } from '../../support/server-process.js';
import { until } from '../../support/until.js';
import { PatientApi } from './patient-api.js';

const PATIENCE_MS = 180_000;

export const VICTIMS = {
  server: 'the server',
  postmaster: "PostgreSQL's main process",
  child: "one of PostgreSQL's children",
  postgres: 'all of PostgreSQL',
  both: 'the server and PostgreSQL',
};

export type Victim = keyof typeof VICTIMS;

type Process = ReturnType<typeof spawnHandz>;

/**
 * The real build on its embedded PostgreSQL. Like a process supervisor, the rig only ever runs
 * `handz serve` again. It never starts PostgreSQL for the server, or tidies the data folder.
 */
export class Rig {
  dataDir: string;
  /** How long the last start took. */
  startMs = 0;
  private server?: Process & { url?: string };
  private readonly commands = new Set<Process>();
  private connection?: pg.Client;
  private failure?: Error;

  constructor(readonly folder: string) {
    this.dataDir = join(folder, 'data');
  }

  /** Undefined unless the server is up, since anyone may have a dead server's port. */
  get port() {
    return this.server?.url === undefined ? undefined : Number(new URL(this.server.url).port);
  }

  /** The server itself, with no proxy between. */
  get api() {
    if (this.server?.url === undefined) throw this.failure ?? new Error('The server is not up.');
    return new PatientApi(this.server.url);
  }

  /** Ends the run at its next wait. The first failure is the one that is reported. */
  fail = (error: Error) => void (this.failure ??= error);

  async until<T>(probe: () => T | Promise<T>, what: string) {
    const value = await until<T | Error>(() => this.failure ?? probe(), what, PATIENCE_MS);
    if (this.failure) throw this.failure;
    return value as NonNullable<T>;
  }

  /** Starts a `handz` command with the server's settings. */
  spawn(...args: string[]) {
    const command = spawnHandz(args, {
      HANDZ_DATA_DIR: this.dataDir,
      PORT: '0',
      HANDZ_ADMIN_TOKEN: ADMIN_TOKEN,
      HANDZ_ABUSE_LIMITS: 'off',
    });
    this.commands.add(command);
    void command.exited.then(({ stdout, stderr }) => {
      this.commands.delete(command);
      appendFileSync(
        join(this.folder, 'handz.log'),
        `$ handz ${args.join(' ')}\n${stdout}${stderr}`,
      );
    });
    return command;
  }

  /** Starts the server, unless it runs, and does not wait for it. */
  launch() {
    if (this.server) return this.server;
    const began = performance.now();
    const server: Rig['server'] & {} = this.spawn('serve');
    this.server = server;
    server.child.stdout.on('data', () => {
      if (server.url !== undefined) return;
      server.url = /is ready.*\n.*?(http:\/\/\S+)\n/.exec(server.output.stdout)?.[1];
      this.startMs = performance.now() - began;
    });
    void server.exited.then(({ code, stderr }) => {
      if (this.server !== server) return;
      this.server = undefined;
      if (server.url) this.fail(new Error(`The server ended by itself, with ${code}: ${stderr}`));
    });
    return server;
  }

  /** Gives how the server ended, if it did so in place of serving. */
  async tryToStart() {
    const server = this.launch();
    await this.until(() => server.url ?? this.server !== server, 'the server starts or refuses');
    return server.url === undefined ? server.exited : undefined;
  }

  async start() {
    const ended = await this.tryToStart();
    if (ended) throw new Error(`The server did not come back: ${ended.stderr}`);
    await this.until(() => this.api.ok('GET', '/health/ready').then(() => true), 'it is ready');
  }

  async stop(signal: NodeJS.Signals = 'SIGTERM') {
    const { server } = this;
    this.server = undefined;
    server?.child.kill(signal);
    return server?.exited;
  }

  /** Resolves once the victim is dead. `pick` chooses among PostgreSQL's children. */
  async kill(victim: Victim, pick: (pids: number[]) => number) {
    if (victim === 'postmaster' || victim === 'child') return this.killOne(victim, pick);
    const pids = victim === 'server' ? [] : await this.postgresProcesses();
    for (const pid of pids) signal(pid, 'SIGKILL');
    if (victim !== 'postgres') await this.stop('SIGKILL');
  }

  async connect() {
    const url = await runningEmbeddedUrl(this.dataDir);
    if (url === undefined) throw new Error('PostgreSQL is not running.');
    const client = new pg.Client(url).on('error', () => undefined);
    await client.connect();
    return client;
  }

  async sql<Row>(text: string, ...values: unknown[]) {
    this.connection ??= (await this.connect()).once('end', () => (this.connection = undefined));
    return (await this.connection.query(text, values)).rows as Row[];
  }

  /** Leaves no process, whatever state the run is in. */
  async dispose() {
    this.server = undefined;
    for (const { child } of this.commands) child.kill('SIGKILL');
    await Promise.all([...this.commands].map(({ exited }) => exited));
    // Unlike SIGKILL, this lets PostgreSQL give back its shared memory.
    await until(async () => {
      const pids = await this.postgresProcesses();
      for (const pid of pids) signal(pid, 'SIGQUIT');
      return pids.length === 0;
    }, 'PostgreSQL has ended');
  }

  private async killOne(victim: 'postmaster' | 'child', pick: (pids: number[]) => number) {
    const witness = await this.until(() => this.connect(), 'PostgreSQL takes a connection');
    let crashed = false;
    witness.once('end', () => (crashed = true));
    const main = (await readPidFile(this.cluster))!.pid;
    // A child may end by itself just before the signal. Then another is chosen.
    await this.until(async () => {
      const pids = await this.postgresProcesses();
      if (crashed) return true;
      signal(victim === 'child' ? pick(pids.filter((pid) => pid !== main)) : main, 'SIGKILL');
      return until(() => crashed, 'PostgreSQL notices the kill', 10_000);
    }, 'PostgreSQL drops its connections');
  }

  private get cluster() {
    return join(this.dataDir, 'postgres');
  }

  /** Only those that carry this cluster's own tag. */
  private async postgresProcesses() {
    return existsSync(this.cluster) ? taggedProcesses(await clusterTag(this.cluster)) : [];
  }
}

function signal(pid: number, name: NodeJS.Signals) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
