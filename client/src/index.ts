export type * from './api/client.js';
export type {
  Collection,
  Fields,
  FlowCollection,
  Item,
  ListOptions,
  Page,
  ReadonlyCollection,
  SavedVersion,
  SaveOptions,
  SaveStatus,
  Singleton,
  UndoState,
} from './api/collection.js';
export type * from './api/entitlements.js';
export type * from './api/language.js';
export type * from './api/options.js';
export type * from './api/sync.js';
export type * from './api/watchable.js';
export { ClientError } from './client-error.js';
export { conflictLabel } from './screens/conflict-label.js';
export { createClient } from './create-client.js';
export { memorySecureStore } from './account/memory-secure-store.js';
export type { OpenDatabase, SqlDriver, SqlValue } from './sql-driver.js';

export type { EntitlementSnapshot } from '../../domain/entitlements/entitlement-snapshot.js';
export type { GateAnswer } from '../../domain/entitlements/gate.js';
export type { Json, JsonObject } from '../../domain/json/json-value.js';
export type { FlowEdge, FlowNode } from '../../domain/library/flow-graph.js';
export type { Flow } from '../../domain/library/flow.js';
export type { Move } from '../../domain/library/move.js';
export type { EntityRef } from '../../domain/log/event.js';
export { ENGLISH as english } from '../../domain/messages/format.js';
export { REGISTRY } from '../../domain/registry.js';
export type { Choice, Conflict } from '../../domain/sync/conflict-type.js';
export type { ConflictVersions, FieldDiff } from '../../domain/sync/conflict-versions.js';
export { createRegistry, type EntityType, type Registry } from '../../domain/sync/entity-type.js';
export type { SyncGroup } from '../../domain/sync-groups.js';
export type { ConflictPolicy, Gate } from '../../domain/sync/op.js';
