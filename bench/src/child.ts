import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { ProbeRequest } from './children/probe.js';

const KEPT_OUTPUT = 4_000;

/** Paths are relative to the bundle, in bench/dist. */
export const besideBundle = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** A Node process with the probe in it, and only the given settings. */
export class Child {
  private readonly process: ChildProcess;
  private readonly ended: Promise<unknown>;
  private output = '';

  constructor(script: string, args: string[], env: Record<string, string> = {}) {
    this.process = fork(script, args, {
      env: { PATH: process.env.PATH, ...env },
      execArgv: ['--import', new URL('probe.js', import.meta.url).href],
      silent: true,
    });
    this.ended = once(this.process, 'exit');
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream?.on('data', (chunk: Buffer) => {
        this.output = (this.output + chunk.toString()).slice(-KEPT_OUTPUT);
      });
    }
  }

  /** The first address that it prints. */
  address(): Promise<string> {
    return this.unlessEnded(
      new Promise((resolve) => {
        const look = (): void => {
          const url = /(http:\/\/127\.0\.0\.1:\d+)\n/.exec(this.output)?.[1];
          if (!url) return;
          this.process.stdout?.off('data', look);
          resolve(url);
        };
        this.process.stdout?.on('data', look);
      }),
    );
  }

  async ask(request: ProbeRequest): Promise<number> {
    this.process.send(request);
    const [answer] = await this.unlessEnded(once(this.process, 'message'));
    return answer as number;
  }

  async succeeded(): Promise<void> {
    await this.ended;
    if (this.process.exitCode !== 0) throw this.failure();
  }

  async stop(): Promise<void> {
    this.process.kill('SIGTERM');
    await this.ended;
  }

  private unlessEnded<Value>(work: Promise<Value>): Promise<Value> {
    return Promise.race([work, this.ended.then(() => Promise.reject(this.failure()))]);
  }

  private failure(): Error {
    return new Error(`${this.process.spawnargs.slice(3).join(' ')} ended:\n${this.output}`);
  }
}
