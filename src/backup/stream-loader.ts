import { PLACEHOLDER } from '../../domain/log/event.js';
import { storedBytes } from '../../domain/log/event-codec.js';
import type { EventRecord } from '../../domain/log/event-record.js';
import { LIMITS } from '../../domain/log/limits.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { readOne } from '../../infra/event-log/read-stream.js';
import { StartupError } from '../../infra/startup-error.js';
import { placeholder } from './substitute-events.js';

const PLACEHOLDERS_PER_APPEND = 1_000;

/** Puts one stream's events into a log. It asks the log where a stream ends, and remembers nothing. */
export class StreamLoader {
  constructor(
    private readonly log: EventLog,
    private readonly streamId: string,
    /** An earlier run may have stored some of the events. */
    private readonly resuming: boolean,
  ) {}

  async load(records: readonly EventRecord[]): Promise<void> {
    const due = this.resuming ? await this.notYetStored(records) : records;
    for (const batch of appendsOf(due)) {
      const expectedHead = (batch[0]?.oplogId ?? 1) - 1;
      if ((await this.log.append(this.streamId, expectedHead, batch)) === 'appended') continue;
      await this.padTo(expectedHead);
      await this.append(expectedHead, batch);
      await this.log.eraseBefore(this.streamId, expectedHead + 1);
    }
  }

  /** Also finishes an erasure that the earlier run was stopped in the middle of. */
  private async notYetStored(records: readonly EventRecord[]): Promise<readonly EventRecord[]> {
    const head = await this.log.head(this.streamId);
    const atHead = records.find(({ oplogId }) => oplogId === head.oplogId);
    if (atHead !== undefined && atHead.eventId !== head.eventId) throw this.misfit();

    const stored = records.filter(({ oplogId }) => oplogId <= head.oplogId);
    const next = records[stored.length];
    if (next?.oplogId === head.oplogId + 1) {
      await this.append(head.oplogId, [next]);
      stored.push(next);
    }
    for (const [index, { oplogId }] of stored.entries()) {
      if (oplogId === (stored[index - 1]?.oplogId ?? 0) + 1) continue;
      const before = await readOne(this.log, this.streamId, oplogId - 1);
      if (before?.type === PLACEHOLDER) await this.log.eraseBefore(this.streamId, oplogId);
    }
    return records.slice(stored.length);
  }

  private async padTo(oplogId: number): Promise<void> {
    let head = (await this.log.head(this.streamId)).oplogId;
    if (head >= oplogId) throw this.misfit();
    while (head < oplogId) {
      const length = Math.min(PLACEHOLDERS_PER_APPEND, oplogId - head);
      await this.append(
        head,
        Array.from({ length }, (_, index) => placeholder(head + index + 1)),
      );
      head += length;
    }
  }

  private async append(expectedHead: number, records: readonly EventRecord[]): Promise<void> {
    const outcome = await this.log.append(this.streamId, expectedHead, records);
    if (outcome === 'conflict') throw this.misfit();
  }

  private misfit(): StartupError {
    return new StartupError(
      `The stream ${this.streamId} holds events that are not the archive's, so something else writes to this log. Restore into a new database and log.`,
    );
  }
}

/** Splits where the ids jump, and where an append would be too large for some kind of log. */
function appendsOf(records: readonly EventRecord[]): EventRecord[][] {
  const appends: EventRecord[][] = [];
  let bytes = 0;
  for (const record of records) {
    const size = storedBytes(record);
    const open = appends.at(-1);
    if (open?.at(-1)?.oplogId === record.oplogId - 1 && bytes + size <= LIMITS.appendBytes) {
      open.push(record);
      bytes += size;
    } else {
      appends.push([record]);
      bytes = size;
    }
  }
  return appends;
}
