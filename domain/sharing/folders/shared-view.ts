import { isJsonObject, type JsonObject } from '../../json/json-value.js';
import type { Change, EntityRef } from '../../log/event.js';
import type { Conflict } from '../../sync/conflict-type.js';
import { refOf } from '../../sync/decision.js';
import { parseUuid } from '../../sync/field-schemas.js';
import type { HeadState } from '../../sync/head-state.js';
import type { StateView } from '../../sync/state-view.js';
import { covers, openSharesWith, type Share } from './share-scope.js';
import { PRIVATE_FIELDS, without } from './shared-fields.js';

/** One of the owner's entities as one participant may have it. Its ids are the owner's. */
export interface SharedItem extends EntityRef {
  /** The oplog id in the owner's log at which this held. */
  readonly asOf: number;
  /** Left out when the entity is not shared with them. */
  readonly shown?: {
    readonly shareId: string;
    readonly revision: number;
    readonly data: JsonObject | null;
    readonly mine: boolean;
    /** The id under which they created it, when the owner's log needed another. */
    readonly addedAs?: string;
  };
}

/** Everything that leaves an owner's log for a participant's goes through this. */
export class SharedView {
  readonly shares: readonly Share[];

  constructor(
    private readonly state: StateView & Pick<HeadState, 'head'>,
    private readonly participantId: string,
  ) {
    this.shares = openSharesWith(state, participantId);
  }

  /** The entity at the head. `authored` is a revision that the participant is known to have made. */
  item(ref: EntityRef, authored?: number): SharedItem {
    const entity = this.state.entity(ref);
    const asOf = this.state.head.oplogId;
    if (entity === undefined) return { ...refOf(ref), asOf };
    return this.version(entity, asOf, entity.revision === authored);
  }

  /** A version that the participant's op made, unless the entity has left the share since. */
  version(change: Change, asOf: number, mine = true): SharedItem {
    const { revision, data } = change;
    const share = this.shareOf(change);
    if (share === undefined) return { ...refOf(change), asOf: this.state.head.oplogId };
    const added = isJsonObject(data?.addedAs) ? data.addedAs : {};
    const addedAs = added.userId === this.participantId ? parseUuid(added.id) : undefined;
    const visible = data && this.visible(change.entityType, data);
    const shown = { shareId: share.id, revision, data: visible, mine, addedAs };
    return { ...refOf(change), asOf, shown };
  }

  /** Takes out the owner's own fields, and the ids of what is not shared. */
  visible(entityType: string, data: JsonObject): JsonObject {
    if (entityType === 'conflict') {
      const { status, decision } = data as Conflict;
      return { status, ...(decision && { decision: { ...decision, wrote: [] } }) };
    }
    const isHidden = (field: string, type: string): boolean => {
      const entityId = parseUuid(data[field]);
      return entityId === undefined || this.shareOf({ entityType: type, entityId }) === undefined;
    };
    return without(data, [
      ...PRIVATE_FIELDS,
      ...(isHidden('conflictOf', entityType) ? ['conflictOf'] : []),
      ...(entityType !== 'folderShare' && isHidden('folderId', 'folder') ? ['folderId'] : []),
    ]);
  }

  private shareOf(ref: EntityRef): Share | undefined {
    return this.shares.find((share) => covers(this.state, share, ref));
  }
}
