import { ACCOUNT_ERASED, StreamErasedError } from '../../../domain/log/erasure.js';
import { statesAfter } from '../../../domain/log/entity-state.js';
import type { LogEvent } from '../../../domain/log/event.js';
import { SHARE_MIRRORED } from '../../../domain/sharing/folders/decide-mirror.js';
import { SHARE_OP } from '../../../domain/sharing/folders/folder-share.js';
import {
  fanOut,
  joinFanout,
  ownChanges,
  sharesIn,
} from '../../../domain/sharing/folders/touched.js';
import type { Fanout, Touched } from '../../../domain/sharing/folders/touched.js';
import type { Clock } from '../../../infra/clock.js';
import type { FeedEvent } from '../../../infra/event-log/event-log.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import type { DuePair, Pair, SharePairs } from '../../../infra/sharing/share-pairs.js';
import { decodeOnce } from '../../../projections/runtime/decode-once.js';
import type { Reactor } from '../../../projections/runtime/reactor-job.js';
import type { HeadStore } from '../../../projections/state/head-store.js';
import type { Decisions } from '../../platform/decisions.js';
import { chunksOf, PairMirror, type Pass } from './pair-mirror.js';

/** The versions before these events are held in memory together. */
const EVENTS_PER_FANOUT = 50;
/** For one owner in one batch. Beyond it, their work takes turns in the backlog. */
const MIRRORS_AT_ONCE = 1_000;
const PARTICIPANTS_AT_ONCE = 4;
const OWNERS_AT_ONCE = 32;
const STEPS_PER_TURN = 3;
const RETRY_MS = 5_000;

export interface MirrorParts {
  readonly heads: HeadStore;
  readonly decisions: Decisions;
  readonly pairs: SharePairs;
  readonly clock: Pick<Clock, 'now'>;
  readonly logger: Pick<Logger, 'warn'>;
}

/**
 * Keeps participants' logs in step with owners'. Edits are mirrored as the feed brings them.
 * Backfills, evictions and whatever failed go to a backlog, so that no pair holds up another.
 */
export class MirrorReactor implements Reactor {
  readonly name = 'shared-folders';
  /** By owner. */
  private passes = new Map<string, { due: DuePair; pass: Pass }>();

  constructor(private readonly parts: MirrorParts) {}

  async react(events: readonly FeedEvent[]): Promise<void> {
    const { pairs } = this.parts;
    const byStream = new Map<string, FeedEvent[]>();
    for (const event of events) {
      if (event.type === SHARE_MIRRORED) continue;
      if (!byStream.get(event.streamId)?.push(event)) byStream.set(event.streamId, [event]);
    }
    if (byStream.size === 0) return;
    const known = await pairs.involving([...byStream.keys()]);
    const sharing = new Set(
      known.flatMap(({ ownerId, participantId }) => [ownerId, participantId]),
    );
    for (const [userId, records] of byStream) {
      // Most users share nothing, and their events are not even decoded.
      if (!sharing.has(userId) && !records.some(({ type }) => type === SHARE_OP)) continue;
      const theirs = known.filter((pair) => [pair.ownerId, pair.participantId].includes(userId));
      if (records.some(({ type }) => type === ACCOUNT_ERASED)) await pairs.mark(theirs);
      else await this.follow(userId, records, theirs);
    }
  }

  /** Gives each owner with a backlog one bounded turn. True if any had one. */
  async workOffBacklog(): Promise<boolean> {
    const { pairs, clock } = this.parts;
    const due = await pairs.due(clock.now(), OWNERS_AT_ONCE);
    const begun = this.passes;
    // A pass that has begun runs to its end, or an owner who keeps editing would starve it.
    const runs = due.map(
      (pair) => begun.get(pair.ownerId) ?? { due: pair, pass: this.mirror(pair).pass() },
    );
    this.passes = new Map();
    for (const run of runs) {
      if (await this.turn(run.due, run.pass)) this.passes.set(run.due.ownerId, run);
    }
    return runs.length > 0;
  }

  /** True if the pass has more to do. */
  private async turn(pair: DuePair, pass: Pass): Promise<boolean> {
    const { pairs, clock } = this.parts;
    try {
      for (let steps = 0; steps < STEPS_PER_TURN; steps++) {
        const { done, value } = await pass.next();
        if (!done) continue;
        await (value === 'erased' ? pairs.remove(pair) : pairs.finish(pair));
        return false;
      }
      return true;
    } catch (error) {
      this.warn(error);
      await pairs.postpone(pair, clock.now() + RETRY_MS);
      return false;
    }
  }

  private async follow(userId: string, records: FeedEvent[], known: Pair[]): Promise<void> {
    const events = records.flatMap((record) => this.decoded(record));
    const changed = new Map(events.flatMap(sharesIn).map((share) => [share.entityId, share]));
    const shares = Array.from(changed.values(), ({ participantId, ...share }) => ({
      pair: { ownerId: userId, participantId },
      share,
    }));
    await this.parts.pairs.mark(shares.map(({ pair }) => pair));
    for (const { pair, share } of shares) await this.update(pair, [share]);
    const owned = known.filter(({ ownerId }) => ownerId === userId);
    if (owned.length > 0) await this.orMark(owned, () => this.followEdits(userId, events));
    await this.recheck(userId, events);
  }

  private async followEdits(userId: string, events: readonly LogEvent[]): Promise<void> {
    const { heads, pairs } = this.parts;
    const pairWith = (participantId: string): Pair => ({ ownerId: userId, participantId });
    const edits = events.filter((event) => ownChanges(event).length > 0);
    const all: Fanout = { entities: new Map(), everything: new Set() };
    for (const some of chunksOf(edits, EVENTS_PER_FANOUT)) {
      joinFanout(all, await heads.read(userId, (state) => fanOut(state, some)), MIRRORS_AT_ONCE);
    }
    await pairs.mark([...all.everything].map(pairWith));
    for (const group of chunksOf([...all.entities], PARTICIPANTS_AT_ONCE)) {
      await Promise.all(group.map(([id, touched]) => this.update(pairWith(id), touched.values())));
    }
  }

  /** A push writes its author's mirrors too. One that it started may have missed its eviction. */
  private async recheck(userId: string, events: readonly LogEvent[]): Promise<void> {
    for (const { entityType, source, bornAt, oplogId } of events.flatMap(statesAfter)) {
      if (source === undefined || bornAt !== oplogId) continue;
      const pair = { ownerId: source.userId, participantId: userId };
      await this.update(pair, [{ entityType, entityId: source.entityId }]);
    }
  }

  private update(pair: Pair, touched: Iterable<Touched>): Promise<void> {
    return this.orMark([pair], () => this.mirror(pair).update(touched));
  }

  private async orMark(pairs: readonly Pair[], work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof StreamErasedError)) this.warn(error);
      await this.parts.pairs.mark(pairs);
    }
  }

  /** An event that cannot be read parks its stream in the projections, where that shows. */
  private decoded(record: FeedEvent): LogEvent[] {
    try {
      const logEvent = decodeOnce(record);
      statesAfter(logEvent);
      return [logEvent];
    } catch (error) {
      this.warn(error);
      return [];
    }
  }

  private mirror(pair: Pair): PairMirror {
    return new PairMirror(this.parts.heads, this.parts.decisions, pair);
  }

  private warn(error: unknown): void {
    this.parts.logger.warn({ job: this.name, ...describeError(error) }, 'mirroring put off');
  }
}
