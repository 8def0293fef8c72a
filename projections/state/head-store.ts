import { setTimeout as pause } from 'node:timers/promises';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { StreamErasedError } from '../../domain/log/erasure.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { sameHead, type Head } from '../../domain/log/event-record.js';
import { parseEntityKey, type LogEvent } from '../../domain/log/event.js';
import { REGISTRY } from '../../domain/registry.js';
import type { DecidedEvent } from '../../domain/sync/decide-push.js';
import { HeadState } from '../../domain/sync/head-state.js';
import { Wanted, type Snapshot } from '../../domain/sync/snapshot.js';
import type { Tail } from '../../domain/sync/tail.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { readOne } from '../../infra/event-log/read-stream.js';
import { KeyedQueue } from '../../infra/keyed-queue.js';
import type { Sql } from '../../infra/postgres/database.js';
import { recentCache } from '../../infra/recent-cache.js';
import { SnapshotLoader } from './snapshot-loader.js';
import { TailCache } from './tail-cache.js';

const MAX_RACES_LOST = 40;
const MAX_LOADS = 1_000;
const QUEUE = { maxLength: 256, maxWaitMs: 10_000 };
const PARALLEL_READS = 4;

/** Other nodes kept winning the race for one user's stream. */
export class ContentionError extends Error {
  override readonly name = 'ContentionError';
}

export interface Decided {
  readonly events: readonly DecidedEvent[];
}

interface FoundLookups {
  readonly events: Map<number, LogEvent | null>;
  readonly catalog: Map<string, boolean>;
}

/**
 * Runs decisions against the state at the head of a stream. It needs no transaction across the
 * log and PostgreSQL: a decision counts only if the log's head is still the one that it saw.
 */
export class HeadStore {
  private readonly queue = new KeyedQueue(QUEUE);
  private readonly snapshots: SnapshotLoader;
  private readonly tails: TailCache;
  /** What the catalog has once held, it has held for good. */
  private readonly inCatalog = recentCache<true>(20_000);

  constructor(
    sql: Sql,
    private readonly log: EventLog,
  ) {
    this.snapshots = new SnapshotLoader(sql);
    this.tails = new TailCache(log);
  }

  /** Answers a question about the head. `ask` may run several times, so it must be pure. */
  async read<T>(streamId: string, ask: (state: HeadState) => T, wanted?: Wanted): Promise<T> {
    const decide = (state: HeadState): Decided & { answer: T } => ({
      events: [],
      answer: ask(state),
    });
    // Every user reads the catalog, so those reads must not wait in one line.
    if (streamId !== CATALOG_STREAM) return (await this.write(streamId, decide, wanted)).answer;
    return (await this.decideAndAppend(streamId, decide, wanted ?? new Wanted())).answer;
  }

  /** Appends what `decide` returns. Naming what it will read in `wanted` saves a round trip. */
  write<T extends Decided>(
    streamId: string,
    decide: (state: HeadState) => T,
    wanted: Wanted = new Wanted(),
  ): Promise<T & { head: Head }> {
    return this.queue.run(streamId, () => this.decideAndAppend(streamId, decide, wanted));
  }

  private async decideAndAppend<T extends Decided>(
    streamId: string,
    decide: (state: HeadState) => T,
    wanted: Wanted,
  ): Promise<T & { head: Head }> {
    const lookups: FoundLookups = { events: new Map(), catalog: new Map() };
    let tail = this.tails.take(streamId);
    let snapshot: Snapshot | undefined;
    let rowsLoaded = 0;
    for (let loads = 0, racesLost = 0; loads < MAX_LOADS && racesLost < MAX_RACES_LOST; loads++) {
      if (snapshot === undefined || rowsLoaded !== wanted.rowCount) {
        rowsLoaded = wanted.rowCount;
        snapshot = await this.snapshots.load(streamId, wanted);
      }
      if (snapshot.erasure === 'sealed') throw new StreamErasedError(streamId);
      tail = await this.tails.from(streamId, snapshot.watermark, tail);
      await this.lookUp(streamId, wanted, lookups);

      const state = new HeadState(REGISTRY, snapshot, tail, lookups, wanted);
      const decided = attempt(state, decide);
      if (decided === undefined) continue;
      if (snapshot.erasure && decided.events.length > 0) throw new StreamErasedError(streamId);
      if (await this.commit(streamId, tail, decided.events)) {
        this.tails.keep(streamId, tail);
        return Object.assign({}, decided, { head: tail.head });
      }
      if (racesLost++ > 0) await pause(Math.random() * 2 * racesLost);
      if (!(await this.tails.catchUp(streamId, tail))) {
        tail = snapshot = undefined;
        lookups.events.clear();
      }
    }
    throw new ContentionError();
  }

  private async commit(
    streamId: string,
    tail: Tail,
    events: readonly DecidedEvent[],
  ): Promise<boolean> {
    if (events.length === 0) return sameHead(await this.log.head(streamId), tail.head);
    const records = events.map(({ record }) => record);
    if ((await this.log.append(streamId, tail.head.oplogId, records)) === 'conflict') return false;
    for (const event of events) tail.fold(event, event.bytes);
    return true;
  }

  private async lookUp(streamId: string, wanted: Wanted, found: FoundLookups): Promise<void> {
    const oplogIds = [...wanted.events].filter((oplogId) => !found.events.has(oplogId));
    while (oplogIds.length > 0) {
      const reads = oplogIds.splice(0, PARALLEL_READS).map(async (oplogId) => {
        const record = await readOne(this.log, streamId, oplogId);
        found.events.set(oplogId, record === undefined ? null : decodeEvent(record));
      });
      await Promise.all(reads);
    }

    // A reference to the catalog is first looked for among the user's own. Having the answer
    // ready saves deciding twice.
    for (const key of wanted.entities) if (this.inCatalog.has(key)) found.catalog.set(key, true);
    const keys = [...wanted.catalog].filter((key) => !found.catalog.has(key));
    const unknown = keys.filter((key) => !this.inCatalog.has(key));
    for (const key of keys) found.catalog.set(key, this.inCatalog.has(key));
    if (unknown.length === 0 || streamId === CATALOG_STREAM) return;
    const held = await this.read(CATALOG_STREAM, (state) =>
      unknown.filter((key) => state.entity(parseEntityKey(key)) !== undefined),
    );
    for (const key of held) {
      this.inCatalog.set(key, true);
      found.catalog.set(key, true);
    }
  }
}

/** Undefined if the decision read something that was not loaded, however it then ended. */
function attempt<T>(state: HeadState, decide: (state: HeadState) => T): T | undefined {
  try {
    const decided = decide(state);
    return state.complete ? decided : undefined;
  } catch (error) {
    if (state.complete) throw error;
    return undefined;
  }
}
