import { formatTime } from '../../../domain/sync/field-schemas.js';
import { ClientError, failureOf, hasCode } from '../client-error.js';
import { readPushAnswer, type PushAnswer } from '../http/answers.js';
import type { Author } from '../queue/enqueue.js';
import { recordResults, settleOps } from '../queue/record-results.js';
import { requeue } from '../queue/requeue.js';
import { BATCH_BYTES, takeBatch, wireOp, type Batch, type Reach } from '../queue/take-batch.js';
import { putOp, selectOps, type LocalOp } from '../store/op-rows.js';
import { patchRecord, readRecord } from '../store/stream-record.js';
import type { SyncRun } from './sync-run.js';

/** An op that is refused alone this often, while other pushes pass, has stalled and is set aside. */
const MAX_REFUSALS = 20;

/** One more refusal sets it aside, so it need not make the queue wait. */
const isOnLastTry = ({ refusals = 0 }: LocalOp): boolean => refusals >= MAX_REFUSALS - 1;

/** These are about the session or the moment. */
const NOT_ABOUT_CONTENT = [401, 408, 429];

/** The server, or a proxy before it, may have failed the request for what it holds. */
function isRefusal({ code, status = 0 }: ClientError): boolean {
  return (
    code === 'BAD_ANSWER' || (status >= 400 && status <= 500 && !NOT_ABOUT_CONTENT.includes(status))
  );
}

/** A pull would meet the same, or would not wait as the server asked. A 413 is cured by halving. */
function endsSync(error: ClientError): boolean {
  const told = error.retryAfterMs !== undefined && error.status !== 413;
  return told || hasCode(error, 'CANCELLED', 'CURSOR_RESET', 'INVALID_CURSOR');
}

/** Sends the queue in batches, whose size follows what gets through. */
export class Pusher {
  /** An op has stalled since `requeueStalled` last ran. */
  hasStalled = false;
  private maxBytes = BATCH_BYTES;
  /** What a 413 has shown to be too much. */
  private ceiling = BATCH_BYTES;

  constructor(private readonly author: Author) {}

  /**
   * With `probe`, and before a new deletion, an empty push first shows whether the server is
   * there. It leaves every op free to coalesce. A failure that need not keep the pull from
   * running is answered and not thrown.
   */
  async drain(run: SyncRun, probe: boolean): Promise<ClientError | undefined> {
    const { userId } = this.author;
    let reach: Reach = probe ? 'doubted' : 'assumed';
    for (;;) {
      const batch = await run.write((tx) => takeBatch(tx, userId, this.maxBytes, reach));
      if (batch === undefined) return undefined;
      try {
        const answer = await this.send(run, batch.ops);
        reach = 'shown';
        if (batch.ops.length > 0) await this.record(run, batch, answer);
      } catch (error) {
        if (!(error instanceof ClientError) || endsSync(error)) throw error;
        if (await this.adapt(run, batch, error, reach)) continue;
        if (reach === 'shown' || isRefusal(error)) return error;
        throw error;
      }
    }
  }

  /** The fault may have been the server's or a proxy's, so each stalled op gets one more try. */
  async requeueStalled(run: SyncRun): Promise<void> {
    await run.write(async (tx) => {
      for (const op of await selectOps(tx, run.owner, "state = 'rejected'")) {
        if (op.refusals !== MAX_REFUSALS) continue;
        await requeue(tx, this.author, { ...op, refusals: MAX_REFUSALS - 1 });
      }
    });
    this.hasStalled = false;
  }

  private async record(run: SyncRun, { ops }: Batch, { results, head }: PushAnswer): Promise<void> {
    await run.write(async (tx) => {
      await recordResults(tx, this.author, ops, results);
      const { position } = await patchRecord(tx, run.owner, { seen: head });
      await settleOps(tx, run.owner, position);
    });
    this.maxBytes = Math.min(this.ceiling, 2 * this.maxBytes);
  }

  private async send(run: SyncRun, ops: readonly LocalOp[]): Promise<PushAnswer> {
    const { seen } = await run.read((sql) => readRecord(sql, run.owner));
    const sentAt = formatTime(this.author.clock.now());
    const body = { ops: ops.map(wireOp), seen: seen?.mark, sentAt };
    return readPushAnswer(await run.send({ path: '/v1/sync/push', body }), ops);
  }

  /** Halves a batch that may have failed for what it holds. True if sending can go on at once. */
  private async adapt(
    run: SyncRun,
    { ops, bytes }: Batch,
    error: ClientError,
    reach: Reach,
  ): Promise<boolean> {
    const tooLarge = error.status === 413;
    const refused = isRefusal(error);
    const [op] = ops;
    if (op === undefined || !(refused || error.code === 'TIMEOUT')) return false;
    const lastTry = refused && ops.some(isOnLastTry);
    if (ops.length > 1) {
      this.maxBytes = Math.floor(bytes / 2);
      if (tooLarge) this.ceiling = this.maxBytes;
      return tooLarge || lastTry;
    }
    if (!tooLarge) {
      if (lastTry || (refused && reach === 'shown')) await countRefusal(run, op);
      if (!lastTry) return false;
      this.hasStalled = true;
    }
    const result = { status: 'rejected', error: failureOf(error) };
    await run.write((tx) => recordResults(tx, this.author, ops, [result]));
    this.maxBytes = this.ceiling = BATCH_BYTES;
    return true;
  }
}

function countRefusal(run: SyncRun, { opId, refusals = 0 }: LocalOp): Promise<void> {
  return run.write(async (tx) => {
    // The op's place and its dependency may have changed while the push was out.
    const [op] = await selectOps(tx, run.owner, 'op_id = ?', opId);
    if (op) await putOp(tx, { ...op, refusals: Math.min(refusals + 1, MAX_REFUSALS) });
  });
}
