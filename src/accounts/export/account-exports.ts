import { Inject, Injectable } from '@nestjs/common';
import { snapshotOf } from '../../../domain/entitlements/flow-cap.js';
import { checkGate } from '../../../domain/entitlements/gate.js';
import { StreamErasedError } from '../../../domain/log/erasure.js';
import { wireJson } from '../../../domain/log/event-codec.js';
import type { EventRecord } from '../../../domain/log/event-record.js';
import { Clock } from '../../../infra/clock.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { streamPages } from '../../../infra/event-log/read-stream.js';
import { isErased } from '../../../infra/identity/erasure-ledger.js';
import { findUser } from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import {
  entitiesAt,
  VersionsGoneError,
  type EntityText,
} from '../../../projections/state/entities-at.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { stateProjection } from '../../../projections/state/state-projection.js';
import { Problem } from '../../http/problem.js';
import { Decisions } from '../../platform/decisions.js';
import { ReadBarrier } from '../../platform/read-barrier.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { Profiles } from '../profile/profiles.js';
import { signedIn } from '../signed-in-user.js';
import { accountFacts } from './account-facts.js';
import { ExportSections } from './export-sections.js';

const FORMAT = { format: 'handz-export', version: 1 };
/** Pages and chunks this small are garbage before the collector would move them to the old heap. */
const EVENT_PAGE = { maxCount: 250, maxBytes: 512 * 1024 };
const CHUNK_CHARACTERS = 64 * 1024;

/** Writes all of a user's data as one JSON object. It holds a page at a time, and no transaction. */
@Injectable()
export class AccountExports {
  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly barrier: ReadBarrier,
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly profiles: Profiles,
    private readonly sections: ExportSections,
    private readonly clock: Clock,
  ) {}

  /** Whatever can be refused is refused here, before the first byte. */
  async open(userId: string): Promise<AsyncIterable<string>> {
    const user = signedIn(await findUser(this.database.knex, { id: userId }));
    await this.passGate(userId, user.emailVerified);
    const { oplogId } = await this.log.head(userId);
    await this.barrier.require(stateProjection, userId);
    const facts = await accountFacts(this.database, await this.profiles.describe(user));
    const exportedAt = new Date(this.clock.now()).toISOString();
    const opening = { ...FORMAT, exportedAt, oplogId, ...facts };
    return this.unlessErased(userId, this.pieces(userId, opening));
  }

  private async passGate(userId: string, emailVerified: boolean): Promise<void> {
    const { allowed } = await this.heads.read(userId, (state) => {
      const context = this.decisions.context(state, { userId, deviceId: null });
      return checkGate(snapshotOf(context), { action: 'export', emailVerified }, context.values);
    });
    if (!allowed) throw new Problem('EMAIL_NOT_VERIFIED');
  }

  private async *pieces(userId: string, opening: { oplogId: number }): AsyncGenerator<string> {
    yield JSON.stringify(opening).slice(0, -1);
    for (const [name, section] of this.sections.all()) {
      yield* list(name, await section(userId), (item) => JSON.stringify(item));
    }
    yield* list('entities', this.entities(userId, opening.oplogId), (entity) => {
      const { entityType, entityId, revision, oplogId, data } = entity;
      return `${JSON.stringify({ entityType, entityId, revision, oplogId }).slice(0, -1)},"data":${data}}`;
    });
    yield* list('events', this.events(userId, opening.oplogId), wireJson);
    yield '}\n';
  }

  private async *events(streamId: string, oplogId: number): AsyncGenerator<EventRecord> {
    for await (const page of streamPages(this.log, streamId, 0, oplogId, EVENT_PAGE)) yield* page;
  }

  /** A switch can put tables there that lack the user. The list goes on once they have caught up. */
  private async *entities(streamId: string, oplogId: number): AsyncGenerator<EntityText> {
    let last: EntityText | undefined;
    for (let resumed = false; ; resumed = true) {
      const from = last;
      try {
        for await (last of entitiesAt(this.database, this.log, { streamId, oplogId }, from))
          yield last;
        return;
      } catch (error) {
        if (!(error instanceof VersionsGoneError) || (resumed && last === from)) throw error;
        await this.barrier.require(stateProjection, streamId);
      }
    }
  }

  /** Nothing is removed before the ledger says so, so no export that lacks a part ends well. */
  private async *unlessErased(
    userId: string,
    pieces: AsyncIterable<string>,
  ): AsyncGenerator<string> {
    const checked = async (chunk: string): Promise<string> => {
      if (await isErased(this.database, userId)) throw new StreamErasedError(userId);
      return chunk;
    };
    let chunk = '';
    for await (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield checked(chunk);
      chunk = '';
    }
    yield checked(chunk);
  }
}

/** An item on each line, so that a text editor can open the file. */
async function* list<Item>(
  name: string,
  items: AsyncIterable<Item> | Iterable<Item>,
  toJson: (item: Item) => string,
): AsyncGenerator<string> {
  yield `,\n${JSON.stringify(name)}:[`;
  let separator = '\n';
  for await (const item of items) {
    yield separator + toJson(item);
    separator = ',\n';
  }
  yield ']';
}
