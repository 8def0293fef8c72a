import { jsonEqual, type JsonObject } from '../../../domain/json/json-value.js';
import { entityKey, type EntityRef } from '../../../domain/log/event.js';
import type { Workspace } from '../account/workspace.js';
import type { LocalEntity } from '../store/local-view.js';
import { ENTITIES, STEPS_PER_ENTITY, type Step } from './undo-history.js';

/** An op leaves the queue when it syncs or coalesces, so the latest writes are kept in memory. */
const journals = new WeakMap<Workspace, Map<string, Step[]>>();

export function noteOwnWrite(workspace: Workspace, ref: EntityRef, step: Step): void {
  const journal = journals.get(workspace) ?? new Map<string, Step[]>();
  journals.set(workspace, journal);
  const key = entityKey(ref);
  const steps = [...(journal.get(key) ?? []), step].slice(-STEPS_PER_ENTITY);
  journal.delete(key);
  journal.set(key, steps);
  for (const old of [...journal.keys()].slice(0, -ENTITIES)) journal.delete(old);
}

/** Whether this device's writes alone lead from a version to what the entity is now. */
export function onlyOwnWritesSince(
  workspace: Workspace,
  entity: LocalEntity,
  version: JsonObject,
): boolean {
  const steps = [...entity.ops, ...(journals.get(workspace)?.get(entityKey(entity)) ?? [])];
  let reached = entity.data;
  for (const { before, after } of steps.reverse()) {
    if (jsonEqual(reached, version)) break;
    // A restore may bring back another device's version, so no path leads through a deletion.
    if (before !== null && jsonEqual(after, reached)) reached = before;
  }
  return jsonEqual(reached, version);
}
