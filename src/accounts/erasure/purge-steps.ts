import { Injectable } from '@nestjs/common';

/** It may run more than once. If it throws, the erasure waits and runs it again. */
export type PurgeStep = (userId: string) => Promise<void>;

/**
 * What features do when an account is erased. Steps run on a worker, after the user's reactors have
 * finished, while the user's log and rows can still be read and the log can no longer be written.
 */
@Injectable()
export class PurgeSteps {
  private readonly steps = new Map<string, PurgeStep>();

  register(name: string, step: PurgeStep): void {
    this.steps.set(name, step);
  }

  async run(userId: string): Promise<void> {
    for (const step of this.steps.values()) await step(userId);
  }
}
