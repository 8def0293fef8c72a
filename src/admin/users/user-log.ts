import { Inject, Injectable } from '@nestjs/common';
import type { JsonObject } from '../../../domain/json/json-value.js';
import { decodeEvent } from '../../../domain/log/event-codec.js';
import {
  entityKey,
  parseEntityKey,
  type Change,
  type EntityRef,
  type SyncEvent,
} from '../../../domain/log/event.js';
import { LIMITS } from '../../../domain/log/limits.js';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import { outageMessages } from '../../../domain/messages/en/outage.js';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { versionData } from '../../../domain/sync/decision.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { streamPages } from '../../../infra/event-log/read-stream.js';
import { Database } from '../../../infra/postgres/database.js';
import { readReached } from '../../../projections/runtime/watermarks.js';
import { entitiesAt } from '../../../projections/state/entities-at.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { stateProjection } from '../../../projections/state/state-projection.js';
import type { List } from '../../http/list-cursor.js';
import { Problem } from '../../http/problem.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { numberCursor } from '../list-page.js';
import type { LogQuery, StateQuery } from './user-log.dto.js';

const EVENTS_PER_READ = 20;
const PATIENCE_MS = 3_000;

export interface LoggedEvent extends SyncEvent {
  readonly resolution: string | null;
  readonly changes: readonly (Change & { readonly before: JsonObject | null })[];
}

export interface PastEntity extends EntityRef {
  readonly revision: number;
  readonly oplogId: number;
  readonly data: JsonObject;
}

/** A user's log and past states, for support. A page ends at its limit or at about 1 MiB. */
@Injectable()
export class UserLog {
  constructor(
    @Inject(EVENT_LOG) private readonly log: EventLog,
    private readonly heads: HeadStore,
    private readonly database: Database,
  ) {}

  /** The newest first. The cursor is the oplog id to start from. */
  async events(
    userId: string,
    { cursor, limit }: LogQuery,
  ): Promise<List<LoggedEvent> & { head: number }> {
    const { oplogId: head } = await this.log.head(userId);
    const items: LoggedEvent[] = [];
    let bytes = 0;
    for (let top = Math.min(head, numberCursor(cursor) ?? head); top > 0; top -= EVENTS_PER_READ) {
      for (const event of await this.withPast(userId, Math.max(0, top - EVENTS_PER_READ), top)) {
        bytes += JSON.stringify(event).length;
        if (items.push(event) < limit && bytes < LIMITS.pullBytes) continue;
        return { items, next: event.oplogId > 1 ? String(event.oplogId - 1) : null, head };
      }
    }
    return { items, next: null, head };
  }

  async state(userId: string, query: StateQuery): Promise<List<PastEntity> & { oplogId: number }> {
    const { oplogId: head } = await this.log.head(userId);
    const place = statePlace(query.cursor);
    const at = { streamId: userId, oplogId: place?.oplogId ?? query.oplogId ?? head };
    if (at.oplogId > head) {
      throw Problem.invalid({
        path: 'oplogId',
        message: adminMessages.beyondHead({ path: 'oplogId', head }),
      });
    }
    const awaited = { ...at, patienceMs: PATIENCE_MS };
    const read = await readReached(this.database, stateProjection, awaited, () =>
      this.statePage(at, place?.after, query.limit),
    );
    if (read !== undefined) return read.answer;
    throw new Problem('READ_MODEL_BEHIND', outageMessages.readModelBehind({ name: 'state' }));
  }

  private async statePage(
    at: { streamId: string; oplogId: number },
    after: EntityRef | undefined,
    limit: number,
  ): Promise<List<PastEntity> & { oplogId: number }> {
    const { oplogId } = at;
    const items: PastEntity[] = [];
    let bytes = 0;
    for await (const entity of entitiesAt(this.database, this.log, at, after)) {
      const last = items.at(-1);
      if (last && (items.length >= limit || bytes >= LIMITS.pullBytes)) {
        return { items, next: `${oplogId}:${entityKey(last)}`, oplogId };
      }
      const { entityType, entityId, revision, data } = entity;
      items.push({
        entityType,
        entityId,
        revision,
        oplogId: entity.oplogId,
        data: JSON.parse(data) as JsonObject,
      });
      bytes += data.length;
    }
    return { items, next: null, oplogId };
  }

  private async withPast(userId: string, after: number, through: number): Promise<LoggedEvent[]> {
    const stored: ReturnType<typeof decodeEvent>[] = [];
    for await (const page of streamPages(this.log, userId, after, through))
      stored.push(...page.map(decodeEvent));
    stored.reverse();
    return this.heads.read(userId, (state) =>
      stored.map(({ event, meta }) => ({
        ...event,
        resolution: meta.receipt?.outcome.resolution ?? null,
        changes: event.changes.map((change) => ({
          ...change,
          before:
            change.revision > 1 ? (versionData(state, change, change.revision - 1) ?? null) : null,
        })),
      })),
    );
  }
}

/** It holds the oplog id, so that every page is of one moment whatever the user writes meanwhile. */
function statePlace(cursor: string | undefined): { oplogId: number; after: EntityRef } | undefined {
  if (cursor === undefined) return undefined;
  const [, oplogId, key = ''] = /^(\d{1,15}):(\w+\/[\da-f-]+)$/.exec(cursor) ?? [];
  const after = parseEntityKey(key);
  if (parseUuid(after.entityId) !== undefined) return { oplogId: Number(oplogId), after };
  throw new Problem('INVALID_CURSOR', requestMessages.badListCursor());
}
