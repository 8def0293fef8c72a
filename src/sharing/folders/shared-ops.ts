import { unlessErased } from '../../../domain/log/erasure.js';
import type { Head } from '../../../domain/log/event-record.js';
import { folderShareMessages } from '../../../domain/messages/en/folder-share.js';
import { REGISTRY } from '../../../domain/registry.js';
import { decideTrips, type Verdict } from '../../../domain/sharing/folders/decide-trips.js';
import { withRenamed, withShares } from '../../../domain/sharing/folders/prefetch.js';
import { recordVerdicts } from '../../../domain/sharing/folders/record-verdicts.js';
import type { RoutedPush } from '../../../domain/sharing/folders/route-push.js';
import type { Trip } from '../../../domain/sharing/folders/trip.js';
import { opError, type OpResult } from '../../../domain/sync/op.js';
import { wantedFor } from '../../../domain/sync/prefetch.js';
import type { HeadStore } from '../../../projections/state/head-store.js';
import type { Author, Decisions } from '../../platform/decisions.js';

interface Turn {
  readonly results: readonly OpResult[];
  readonly head: Head;
}

/**
 * Takes a participant's ops to the owner's log, then writes their receipts in the author's. After
 * a crash between the two, the resent op finds its receipt in the owner's log and gets the other.
 */
export class SharedOps {
  constructor(
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  /** Fills in the results of the trips. Those that did not fit one append are left off. */
  async finish(author: Author, routed: RoutedPush & Turn, atomic: boolean): Promise<Turn> {
    let { head } = routed;
    if (routed.trips.size === 0) return routed;
    const trips = [...routed.trips.values()];
    const { ownerId } = trips[0] as Trip;
    const verdicts = await this.verdicts(author, trips, atomic);
    const recorded: OpResult[] = [];
    while (recorded.length < verdicts.length) {
      const rest = verdicts.slice(recorded.length);
      const sent = rest.map(({ trip }) => trip.sent);
      const turn = await this.heads.write(
        author.userId,
        (state) => recordVerdicts(this.decisions.context(state, author), rest),
        withRenamed(wantedFor(REGISTRY, author.userId, sent), ownerId),
      );
      recorded.push(...turn.results);
      head = turn.head;
    }
    const places = [...routed.trips.keys()];
    const results = routed.results.slice(0, places[recorded.length]);
    recorded.forEach((result, at) => (results[places[at] as number] = result));
    return { results, head };
  }

  private async verdicts(author: Author, trips: Trip[], atomic: boolean): Promise<Verdict[]> {
    const { ownerId: userId } = trips[0] as Trip;
    // Device ids are unique only within one user, so the author's has no place in this log.
    const owner = { userId, deviceId: null, clockSkew: author.clockSkew };
    const ops = trips.map(({ sent, op }) => ({ ...sent, op }));
    const decided = await unlessErased(
      this.heads.write(
        userId,
        (state) => {
          const context = { ...this.decisions.context(state, owner), authorId: author.userId };
          return decideTrips(context, trips, atomic);
        },
        withShares(wantedFor(REGISTRY, userId, ops), author.userId),
      ),
    );
    if (decided !== 'erased') return decided.verdicts;
    const error = opError('NOT_SHARED', folderShareMessages.notShared());
    return trips.map((trip) => ({
      trip,
      result: { opId: trip.op.opId, status: 'rejected', error },
      items: [],
    }));
  }
}
