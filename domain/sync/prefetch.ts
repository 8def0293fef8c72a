import type { JsonObject } from '../json/json-value.js';
import { entityKey } from '../log/event.js';
import type { Registry } from './entity-type.js';
import { parseToFirstIssue } from './first-issue.js';
import type { ParsedOp } from './parse-op.js';
import { Wanted } from './snapshot.js';
import { namedIds } from './tags.js';

/** The rows that deciding these ops is likely to read, so that one load is usually enough. */
export function wantedFor(registry: Registry, userId: string, ops: readonly ParsedOp[]): Wanted {
  const wanted = new Wanted();
  for (const parsed of ops) {
    if (!parsed.ok) continue;
    const { op } = parsed;
    wanted.entities.add(entityKey(op));
    wanted.receipts.add(op.opId);
    if (op.dependsOnOpId !== undefined) wanted.receipts.add(op.dependsOnOpId);

    const type = registry.get(op.entityType);
    for (const entityType of type?.gateReads ?? []) {
      wanted.entities.add(entityKey({ entityType, entityId: userId }));
    }
    // An edit mostly names what the entity named before, and that is not checked again.
    if (op.baseRevision !== undefined || op.dependsOnOpId !== undefined) continue;
    if (type?.references === undefined) continue;
    const whole = parseToFirstIssue(type.schema, op.payload);
    if (!whole.success) continue;
    for (const reference of type.references) {
      for (const { id } of namedIds(reference, whole.data as JsonObject)) {
        wanted.entities.add(entityKey({ entityType: reference.to, entityId: id }));
      }
    }
  }
  return wanted;
}
