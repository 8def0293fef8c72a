import type { EntityState, StoredReceipt } from '../log/entity-state.js';
import type { EntityRef, LogEvent } from '../log/event.js';

/** One user's state at the head of their stream: all that a decision may look at. */
export interface StateView {
  entity(ref: EntityRef): EntityState | undefined;
  receipt(opId: string): StoredReceipt | undefined;
  /** The event that gave an entity this revision. */
  eventOfVersion(ref: EntityRef, revision: number): LogEvent | undefined;
  event(oplogId: number): LogEvent | undefined;
  /** Like `oldest`, it leaves out mirrors. */
  liveCount(entityType: string): number;
  /** The ids of the live entities that were created or restored first. */
  oldest(entityType: string, count: number): string[];
  /** Up to `count` live entities that carry a tag: see `tagsOf`. */
  tagged(tag: string, count: number): EntityRef[];
  /** Whether the catalog, which all users share, has ever held this entity. */
  inCatalog(ref: EntityRef): boolean;
}
