import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Options } from './options.js';
import type { Samples } from './report/figure.js';

type Round<Metric extends string> = () => Promise<Record<Metric, number>>;

/** One row's run. It owns what the row starts, so that no row inherits another's data. */
export class Bench {
  private readonly root = mkdtempSync(join(tmpdir(), 'handz-bench-'));
  private readonly cleanups: (() => Promise<unknown>)[] = [];
  private closing: Promise<void> | undefined;
  private round: number | undefined;
  private profiles = 0;

  constructor(
    private readonly row: string,
    readonly options: Options,
  ) {}

  scaled(amount: number, least = 1): number {
    return Math.max(least, Math.round(amount * this.options.scale));
  }

  folder(name: string): string {
    return mkdtempSync(join(this.root, `${name}-`));
  }

  onClose(cleanup: () => Promise<unknown>): void {
    this.cleanups.push(cleanup);
  }

  /** Nothing outside a measured round is profiled. */
  nextProfilePath(label: string): string | undefined {
    if (!this.options.profile || !this.round) return undefined;
    return join(this.options.out, `${this.row}-${++this.profiles}-${label}.cpuprofile`);
  }

  /** Sides take turns, and another goes first in each round. Round 0 only warms them up. */
  async alternate<Metric extends string>(
    sides: Record<string, Round<Metric>>,
    { warmUp = true } = {},
  ): Promise<Record<Metric, Samples>> {
    const turns = Object.entries(sides);
    const samples: Record<string, Record<string, number[]>> = {};
    for (this.round = warmUp ? 0 : 1; this.round <= this.options.rounds; this.round++) {
      const first = (this.round + turns.length - 1) % turns.length;
      for (const [side, play] of [...turns.slice(first), ...turns.slice(0, first)]) {
        console.error(`${this.row}: ${this.round ? `round ${this.round}` : 'warm-up'}, ${side}`);
        const measured = Object.entries<number>(await play());
        if (this.round === 0) continue;
        for (const [metric, value] of measured) ((samples[metric] ??= {})[side] ??= []).push(value);
      }
    }
    this.round = undefined;
    return samples as Record<Metric, Record<string, number[]>>;
  }

  close(): Promise<void> {
    return (this.closing ??= this.cleanUp());
  }

  private async cleanUp(): Promise<void> {
    for (let last = this.cleanups.pop(); last; last = this.cleanups.pop()) {
      await last().catch((error: unknown) => console.error('Could not clean up.', error));
    }
    rmSync(this.root, { recursive: true, force: true });
  }
}
