import { isJsonObject, type JsonObject } from '../../json/json-value.js';
import { parseUuid } from '../../sync/field-schemas.js';
import type { StateView } from '../../sync/state-view.js';
import type { CatalogFile, CatalogType, ImportError, Origin } from './catalog-file.js';
import { checkEntry } from './entry-checks.js';
import { identify, idsByName, type Held } from './entry-ids.js';

export interface Subject {
  readonly entityType: CatalogType;
  readonly entityId: string;
  readonly name: string;
}

export interface Upsert extends Subject {
  readonly action: 'created' | 'updated';
  readonly payload: JsonObject;
  readonly origin: Origin;
}

/** Moves come before the flows that use them, and are deleted after: any first part is valid. */
export interface ImportPlan {
  readonly upserts: Upsert[];
  readonly deletions: Subject[];
  /** Moves that pruning leaves, because a demo flow that stays uses them. */
  readonly kept: Subject[];
  readonly errors: ImportError[];
}

interface TypePlan {
  readonly upserts: Upsert[];
  readonly unlisted: Subject[];
  readonly errors: ImportError[];
  /** The entities as the import would leave them, before any move is pruned. */
  readonly after: Map<string, JsonObject>;
}

/** Compares a file with the whole catalog, since any entry may mean any entity by its name. */
export function planImport(state: StateView, file: CatalogFile, prune: boolean): ImportPlan {
  const moves = planType('move', file, liveEntities(state, 'move'), new Map());
  const flows = planType('flow', file, liveEntities(state, 'flow'), idsByName(moves.after));
  const upserts = [...moves.upserts, ...flows.upserts];
  // A cell that could not be read is not blamed a second time for what it holds.
  const unread = new Set(file.errors.map(placeOf));
  const wrong = [...moves.errors, ...flows.errors].filter((error) => !unread.has(placeOf(error)));
  const errors = [...file.errors, ...(prune ? file.doubts : []), ...wrong];
  if (!prune || errors.length > 0) return { upserts, deletions: [], kept: [], errors };

  for (const { entityId } of flows.unlisted) flows.after.delete(entityId);
  const used = new Set(
    [...flows.after.values()]
      .flatMap(({ nodes }) => (Array.isArray(nodes) ? nodes : []))
      .map((node) => (isJsonObject(node) ? parseUuid(node.moveId) : undefined)),
  );
  const kept = moves.unlisted.filter(({ entityId }) => used.has(entityId));
  const unused = moves.unlisted.filter(({ entityId }) => !used.has(entityId));
  return { upserts, deletions: [...flows.unlisted, ...unused], kept, errors };
}

function placeOf({ row, column, path }: ImportError): string {
  return path ?? `${column}${row}`;
}

function liveEntities(state: StateView, entityType: CatalogType): Held {
  const held = new Map<string, JsonObject>();
  for (const entityId of state.oldest(entityType, state.liveCount(entityType))) {
    const data = state.entity({ entityType, entityId })?.data;
    if (data) held.set(entityId, data);
  }
  return held;
}

function planType(
  entityType: CatalogType,
  file: CatalogFile,
  held: Held,
  movesByName: ReadonlyMap<string, readonly string[]>,
): TypePlan {
  const subject = (entityId: string, { name }: JsonObject): Subject => ({
    entityType,
    entityId,
    name: typeof name === 'string' ? name : '',
  });
  const entries = file.entries.filter((entry) => entry.entityType === entityType);
  const { ids, errors } = identify(entries, held);
  const after = new Map(held);
  const upserts: Upsert[] = [];
  for (const entry of entries) {
    const id = ids.get(entry);
    const current = id === undefined ? undefined : held.get(id);
    const { payload, errors: wrong } = checkEntry(entry, current, movesByName);
    for (const error of wrong) errors.push(error);
    if (id === undefined) continue;
    const data = { ...current, ...payload };
    after.set(id, data);
    if (wrong.length > 0) continue;
    const action = current === undefined ? 'created' : 'updated';
    upserts.push({ ...subject(id, data), action, payload, origin: entry.origin });
  }

  const listed = new Set(ids.values());
  const unlisted = [...(file.covers.includes(entityType) ? held : [])]
    .filter(([id]) => !listed.has(id))
    .map(([id, data]) => subject(id, data));
  return { upserts, unlisted, errors, after };
}
