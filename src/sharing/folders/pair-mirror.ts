import { StreamErasedError, unlessErased } from '../../../domain/log/erasure.js';
import { entityKey, type EntityRef } from '../../../domain/log/event.js';
import { decideMirror } from '../../../domain/sharing/folders/decide-mirror.js';
import { endShares } from '../../../domain/sharing/folders/end-shares.js';
import { withRenamed, withShares } from '../../../domain/sharing/folders/prefetch.js';
import { inMirrorOrder, mirroredFrom } from '../../../domain/sharing/folders/share-contents.js';
import { movesUsedBy, sharedWith } from '../../../domain/sharing/folders/share-contents.js';
import { SharedView, type SharedItem } from '../../../domain/sharing/folders/shared-view.js';
import type { Touched } from '../../../domain/sharing/folders/touched.js';
import type { PushContext } from '../../../domain/sync/decide-push.js';
import type { HeadState } from '../../../domain/sync/head-state.js';
import { Wanted } from '../../../domain/sync/snapshot.js';
import type { Pair } from '../../../infra/sharing/share-pairs.js';
import type { HeadStore } from '../../../projections/state/head-store.js';
import type { Decisions } from '../../platform/decisions.js';

/** Bounds the entities that one step holds in memory. */
const ENTITIES_PER_STEP = 50;

export function* chunksOf<T>(items: readonly T[], size = ENTITIES_PER_STEP): Generator<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

/** `erased` means that one of the two is, and that nothing ties their logs any more. */
export type Pass = AsyncGenerator<void, 'equal' | 'erased'>;

/** Makes one participant's mirrors equal to what one owner shares with them now. */
export class PairMirror {
  private ownerErased = false;

  constructor(
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly pair: Pair,
  ) {}

  async update(touched: Iterable<Touched>): Promise<void> {
    const { ownerId, participantId } = this.pair;
    for (const refs of chunksOf(inMirrorOrder(touched))) {
      const items = await this.items(refs);
      for (let done = false; !done;) {
        ({ done } = await this.heads.write(
          participantId,
          (state) => decideMirror(this.context(state, participantId), ownerId, items),
          withRenamed(rowsOf(refs), ownerId),
        ));
      }
    }
  }

  /** Compares everything, a step at a time. A pass that was cut short starts again from the top. */
  async *pass(): Pass {
    const { ownerId, participantId } = this.pair;
    try {
      const visited = new Set<string>();
      const isNew = (ref: EntityRef): boolean =>
        !visited.has(entityKey(ref)) && Boolean(visited.add(entityKey(ref)));
      const shared = await this.fromOwner((state) => sharedWith(state, participantId));
      for (const refs of chunksOf(shared ?? [])) {
        const moves = await this.fromOwner((state) => movesUsedBy(state, refs));
        yield* this.steps(inMirrorOrder([...(moves ?? []), ...refs].filter(isNew)));
      }
      const held = await this.heads.read(participantId, (state) => mirroredFrom(state, ownerId));
      // An owner who was erased midway leaves nothing standing, not even what was just compared.
      const rest = this.ownerErased ? held : held.filter(isNew);
      yield* this.steps(inMirrorOrder(rest).reverse());
      return this.ownerErased && rest === held ? 'erased' : 'equal';
    } catch (error) {
      if (!(error instanceof StreamErasedError)) throw error;
      await unlessErased(this.endShares());
      return 'erased';
    }
  }

  private async *steps(refs: readonly EntityRef[]): AsyncGenerator<void> {
    for (const chunk of chunksOf(refs)) yield await this.update(chunk);
  }

  private async endShares(): Promise<void> {
    const { ownerId, participantId } = this.pair;
    for (let more = true; more;) {
      const { events } = await this.heads.write(ownerId, (state) =>
        endShares(this.context(state, ownerId), participantId),
      );
      more = events.length > 0;
    }
  }

  private async items(refs: readonly Touched[]): Promise<SharedItem[]> {
    const items = await this.fromOwner(
      (state) => {
        const view = new SharedView(state, this.pair.participantId);
        return refs.map((ref) => view.item(ref, ref.authored));
      },
      withShares(rowsOf(refs), this.pair.participantId),
    );
    return items ?? refs.map((ref) => ({ ...ref, asOf: Number.MAX_SAFE_INTEGER }));
  }

  private async fromOwner<T extends object>(
    ask: (state: HeadState) => T,
    wanted?: Wanted,
  ): Promise<T | undefined> {
    const answer = await unlessErased(this.heads.read(this.pair.ownerId, ask, wanted));
    this.ownerErased = answer === 'erased';
    return answer === 'erased' ? undefined : answer;
  }

  private context(state: HeadState, userId: string): PushContext {
    return this.decisions.context(state, { userId, deviceId: null });
  }
}

function rowsOf(refs: readonly EntityRef[]): Wanted {
  const wanted = new Wanted();
  for (const ref of refs) wanted.entities.add(entityKey(ref));
  return wanted;
}
