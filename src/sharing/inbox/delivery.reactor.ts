import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { StreamErasedError, unlessErased } from '../../../domain/log/erasure.js';
import { decodeEvent } from '../../../domain/log/event-codec.js';
import type { EventRecord } from '../../../domain/log/event-record.js';
import { decideDelivery, decideReport, isPending } from '../../../domain/sharing/inbox/delivery.js';
import { parcelOf, type Parcel, type Verdict } from '../../../domain/sharing/inbox/delivery.js';
import { INBOX_OP } from '../../../domain/sharing/inbox/inbox-item.js';
import { senderKeyOf } from '../../../domain/sharing/inbox/senders.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog, FeedEvent } from '../../../infra/event-log/event-log.js';
import { readOne } from '../../../infra/event-log/read-stream.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import {
  dueRetries,
  endRetries,
  retryLater,
  type SendRef,
} from '../../../infra/sharing/delivery-retries.js';
import { findCorrespondent } from '../../../infra/sharing/inbox-addresses.js';
import type { Reactor } from '../../../projections/runtime/reactor-job.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { fillCatalogMoves } from '../links/catalog-moves.js';
import { Decisions } from '../../platform/decisions.js';
import { EVENT_LOG, LOGGER } from '../../platform/tokens.js';

const RETRY_MS = 30_000;
const RETRIES_PER_STEP = 20;

class RestingError extends Error {
  override readonly name = 'RestingError';
}

/** Puts each sent flow in its recipient's inbox, then tells the sender. Both are safe to repeat. */
@Injectable()
export class DeliveryReactor implements Reactor {
  readonly name = 'inbox';
  /** When each log that has just failed may be tried again. */
  private readonly resting = new LRUCache<string, number>({ max: 1_000 });

  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly clock: Clock,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  async react(events: readonly FeedEvent[]): Promise<void> {
    for (const event of events) {
      const { type, streamId: senderId, oplogId } = event;
      if (type === INBOX_OP) await this.attempt({ senderId, oplogId }, event);
    }
  }

  /** True if more may be due. */
  async retry(): Promise<boolean> {
    const due = await dueRetries(this.database, this.clock.now(), RETRIES_PER_STEP);
    for (const send of due) {
      if (await this.attempt(send)) await endRetries(this.database, send);
    }
    return due.length === RETRIES_PER_STEP;
  }

  /** One that fails is put off, so that a broken log holds up nobody else's sends. */
  private async attempt(send: SendRef, known?: EventRecord): Promise<boolean> {
    const { senderId, oplogId } = send;
    try {
      const record =
        known ?? (await this.inLogOf(senderId, () => readOne(this.log, senderId, oplogId)));
      if (record?.type !== INBOX_OP) return true;
      const parcel = parcelOf(decodeEvent(record).event);
      if (parcel !== undefined) await unlessErased(this.settle(senderId, parcel));
      return true;
    } catch (error) {
      this.logger.warn({ userId: senderId, oplogId, ...describeError(error) }, 'delivery put off');
      await retryLater(this.database, send, this.clock.now() + RETRY_MS);
      return false;
    }
  }

  private async settle(userId: string, parcel: Parcel): Promise<void> {
    const { heads, decisions } = this;
    const pending = (): Promise<boolean> => heads.read(userId, (state) => isPending(state, parcel));
    if (!(await this.inLogOf(userId, pending))) return;
    const verdict = await this.deliver(userId, parcel);
    await this.inLogOf(userId, () =>
      heads.write(userId, (state) =>
        decideReport(decisions.context(state, { userId, deviceId: null }), parcel, verdict),
      ),
    );
  }

  /** A failure can take as long as a timeout, so others wait for one and not for one per send. */
  private async inLogOf<T>(userId: string, work: () => Promise<T>): Promise<T> {
    if ((this.resting.get(userId) ?? 0) > this.clock.now()) throw new RestingError();
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof StreamErasedError))
        this.resting.set(userId, this.clock.now() + RETRY_MS);
      throw error;
    }
  }

  private async deliver(senderId: string, parcel: Parcel): Promise<Verdict> {
    const { heads, decisions } = this;
    const [sender, recipient] = await Promise.all([
      findCorrespondent(this.database.knex, { id: senderId }),
      findCorrespondent(this.database.knex, { inbox_address: parcel.address }),
    ]);
    if (sender === undefined || recipient === undefined) return 'NOT_ACCEPTED';
    const userId = recipient.id;
    const arrival = {
      ...(await fillCatalogMoves(heads, parcel.snapshot, 'named')),
      sender: { displayName: sender.displayName },
      senderKey: senderKeyOf(userId, senderId),
      via: 'send' as const,
    };
    const decided = await unlessErased(
      this.inLogOf(userId, () =>
        heads.write(userId, (state) =>
          decideDelivery(decisions.context(state, { userId, deviceId: null }), parcel, arrival),
        ),
      ),
    );
    return decided === 'erased' ? 'NOT_ACCEPTED' : decided.verdict;
  }
}
