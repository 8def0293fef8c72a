import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { isJsonObject } from '../../../domain/json/json-value.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import type { OpError, OpResult } from '../../../domain/sync/op.js';
import {
  ERROR_QUEUE,
  storeRejections,
  trimRejections,
} from '../../../infra/admin/rejection-store.js';
import type { NewRejection } from '../../../infra/admin/rejection-store.js';
import { Clock } from '../../../infra/clock.js';
import { fingerprint } from '../../../infra/fingerprint.js';
import type { Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import type { Caller } from '../../http/route.js';
import { LOGGER } from '../../platform/tokens.js';
import type { PushDto } from '../../sync/sync.dto.js';
import { BackgroundWrites } from '../background-writes.js';

const STORED_EVERY_MS = 1_000;
/** What a node holds between two writes. Beyond it, rejections are counted and not kept. */
const HELD = { entries: 1_000, characters: 8 * 1024 * 1024 };

/** Feeds the error queue after a push has been answered. A device keeps its own rejected ops. */
@Injectable()
export class RejectionRecorder implements OnModuleInit, OnApplicationShutdown {
  readonly writes: BackgroundWrites;
  private held = new Map<string, NewRejection>();
  private characters = 0;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.writes = new BackgroundWrites('error-queue', logger, () => this.store());
  }

  onModuleInit(): void {
    this.writes.start(STORED_EVERY_MS);
  }

  onApplicationShutdown(): Promise<void> {
    return this.writes.stop();
  }

  record({ userId, deviceId }: Caller, push: PushDto, results: readonly OpResult[]): void {
    const now = this.clock.now();
    const clockSkew = push.sentAt === undefined ? 0 : Math.round(now - push.sentAt);
    const atomic = push.atomic && push.ops.length > 1;
    const origin = { userId, deviceId, clockSkew, atomic, rejectedAt: new Date(now) };
    const rejected = results.flatMap(({ status, error }, at) =>
      status === 'rejected' && error ? [{ raw: push.ops[at], error }] : [],
    );
    for (const { raw, error } of rejected.slice(-ERROR_QUEUE.entriesPerUser)) {
      if (this.held.size >= HELD.entries || this.characters >= HELD.characters) return;
      const entry = { ...origin, ...describe(raw, error) };
      const key = userId + entry.digest;
      this.held.set(key, { ...entry, times: (this.held.get(key)?.times ?? 0) + 1 });
      this.characters += entry.error.length + (entry.op?.length ?? 0);
    }
  }

  private async store(): Promise<void> {
    if (this.held.size === 0) return;
    const rejections = [...this.held.values()];
    this.held = new Map();
    this.characters = 0;
    await storeRejections(this.database, rejections);
    await trimRejections(this.database, this.clock.now());
  }
}

type Described = Pick<
  NewRejection,
  'digest' | 'opId' | 'opType' | 'entityType' | 'entityId' | 'code' | 'error' | 'op'
>;

function describe(raw: unknown, error: OpError): Described {
  const fields = isJsonObject(raw) ? raw : {};
  const word = (value: unknown): string | null =>
    typeof value === 'string' && /^\w{1,40}$/.test(value) ? value : null;
  const names = {
    opId: parseUuid(fields.opId) ?? null,
    opType: word(fields.opType),
    entityType: word(fields.entityType),
    entityId: parseUuid(fields.entityId) ?? null,
  };
  const op = wholeText(raw);
  const digest = fingerprint(op ?? JSON.stringify(names));
  return { ...names, digest, op, code: error.code, error: JSON.stringify(error) };
}

/** Null for an op that could not be run again as it was sent: too large, too deep, or inexact. */
function wholeText(raw: unknown): string | null {
  let values = 0;
  try {
    const text = JSON.stringify(raw, (_, value: unknown) => {
      if (++values > ERROR_QUEUE.opBytes / 2) throw new RangeError();
      // It would be written as null, which removes a field.
      if (typeof value === 'number' && !Number.isFinite(value)) throw new RangeError();
      return value;
    });
    return Buffer.byteLength(text) <= ERROR_QUEUE.opBytes ? text : null;
  } catch {
    return null;
  }
}
