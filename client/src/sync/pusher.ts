import { formatTime } from '../../../domain/sync/field-schemas.js';
import { ClientError, failureOf } from '../client-error.js';
import { readPushAnswer, type PushAnswer } from '../http/answers.js';
import type { Author } from '../queue/enqueue.js';
import { recordResults, settleOps } from '../queue/record-results.js';
import { BATCH_BYTES, takeBatch, wireOp, type Batch } from '../queue/take-batch.js';
import type { LocalOp } from '../store/op-rows.js';
import { patchRecord, readRecord } from '../store/stream-record.js';
import type { SyncRun } from './sync-run.js';

/** An op that has met this many attempts, and fails the server alone, is set aside. */
const MAX_ATTEMPTS_ON_500 = 20;

/** Sends the queue in batches, whose size follows what gets through. */
export class Pusher {
  private maxBytes = BATCH_BYTES;
  /** What a 413 has shown to be too much. */
  private ceiling = BATCH_BYTES;

  constructor(private readonly author: Author) {}

  /** An empty push shows whether the server is there, and leaves every op free to coalesce. */
  async probe(run: SyncRun): Promise<void> {
    await this.send(run, []);
  }

  async drain(run: SyncRun): Promise<void> {
    const { userId } = this.author;
    for (;;) {
      const batch = await run.write((tx) => takeBatch(tx, userId, this.maxBytes));
      if (batch.ops.length === 0) return;
      try {
        const { results, head } = await this.send(run, batch.ops);
        await run.write(async (tx) => {
          await recordResults(tx, this.author, batch.ops, results);
          const { position } = await patchRecord(tx, userId, { seen: head });
          await settleOps(tx, userId, position);
        });
        this.maxBytes = Math.min(this.ceiling, 2 * this.maxBytes);
      } catch (error) {
        if (!(error instanceof ClientError) || !(await this.adapt(run, batch, error))) throw error;
      }
    }
  }

  private async send(run: SyncRun, ops: readonly LocalOp[]): Promise<PushAnswer> {
    const { seen } = await run.read((sql) => readRecord(sql, run.owner));
    const sentAt = formatTime(this.author.clock.now());
    const body = { ops: ops.map(wireOp), seen: seen?.mark, sentAt };
    return readPushAnswer(await run.send({ path: '/v1/sync/push', body }), ops);
  }

  /** Halves a batch that may have failed for what it holds. True if sending can go on at once. */
  private async adapt(run: SyncRun, { ops, bytes }: Batch, error: ClientError): Promise<boolean> {
    const tooLarge = error.status === 413;
    const crashed = error.code === 'INTERNAL_ERROR';
    if (!tooLarge && !crashed && error.code !== 'TIMEOUT') return false;
    if (ops.length > 1) {
      this.maxBytes = Math.floor(bytes / 2);
      if (tooLarge) this.ceiling = this.maxBytes;
      return tooLarge;
    }
    const hopeless = crashed && ops.every((op) => op.attemptCount >= MAX_ATTEMPTS_ON_500);
    if (!tooLarge && !hopeless) return false;
    const result = { status: 'rejected', error: failureOf(error) };
    await run.write((tx) => recordResults(tx, this.author, ops, [result]));
    this.maxBytes = this.ceiling = BATCH_BYTES;
    return true;
  }
}
