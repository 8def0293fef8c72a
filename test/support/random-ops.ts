import fc from 'fast-check';
import * as z from 'zod';
import { timeField } from '../../domain/sync/field-schemas.js';
import { CONFLICT_POLICIES } from '../../domain/sync/op.js';
import { op, resolve } from './ops.js';

const idOf = (kind: number, n: number) => `0000000${kind}-0000-4000-8000-00000000000${n}`;

export const MOVE_IDS = [0, 1, 2].map((n) => idOf(1, n));
export const FOLDER_IDS = [0, 1, 2].map((n) => idOf(2, n));
export const FLOW_IDS = [0, 1, 2, 3].map((n) => idOf(3, n));

export const DRILL_TIMES = [
  '2030-01-01T00:00:00.000Z',
  '2030-02-01T00:00:00.000Z',
  '2030-03-01T00:00:00.000Z',
];

/** A type that has a time, for the `since` filter. A test adds it to the registry. */
export const drillType = {
  name: 'drill',
  group: 'practice',
  schema: z.looseObject({ at: timeField.optional() }),
  subset: { time: 'at' },
};

const name = fc.constantFrom('a', 'b\0', 'c');
const notes = fc.constantFrom('1\n2\n3', 'x\n2\n3', '1\n2\nx', null);
const folderId = fc.constantFrom(...FOLDER_IDS, null);
const nodes = fc.subarray(MOVE_IDS).map((ids) => ids.map((moveId) => ({ id: moveId, moveId })));

const target = (entityType, ids, fields, weight = 1) => ({
  weight,
  arbitrary: fc.record({
    entityType: fc.constant(entityType),
    entityId: fc.constantFrom(...ids),
    payload: fc.record(fields, { requiredKeys: entityType === 'settings' ? [] : ['name'] }),
  }),
});

/** An op in the making: `OpMaker` ties it to the ops and results that came before. */
export const opPlan = fc.record({
  target: fc.oneof(
    target('move', MOVE_IDS, { name, notes }, 2),
    target('folder', FOLDER_IDS, { name, parentId: folderId }),
    target('flow', FLOW_IDS, { name, notes, folderId, pinned: fc.boolean(), nodes }, 5),
    target('drill', [idOf(4, 0), idOf(4, 1)], { name, at: fc.constantFrom(...DRILL_TIMES) }, 3),
    target('settings', [''], { haptics: fc.boolean(), locale: name }),
  ),
  kind: fc.constantFrom(
    ...Array(7).fill('UPSERT'),
    'DELETE',
    'DELETE',
    'RESTORE',
    'REVERT',
    'resolve',
    'resend',
    'chain',
    'chain',
  ),
  staleBy: fc.constantFrom(0, 0, 0, 1, 2),
  onConflict: fc.constantFrom(undefined, undefined, undefined, ...CONFLICT_POLICIES),
  pick: fc.nat(1_000),
});

export const pushPlan = fc.record({
  ops: fc.array(opPlan, { minLength: 1, maxLength: 6 }),
  atomic: fc.constantFrom(false, false, false, true),
});

export class OpMaker {
  readonly sent = [];
  private readonly revisions = new Map<string, number>();
  private readonly conflictIds: string[] = [];

  constructor(private readonly userId: string) {}

  make({ target, kind, staleBy, onConflict, pick }) {
    const ref = { ...target, entityId: target.entityId || this.userId };
    const among = (list) => list[pick % list.length];
    const revision = this.revisions.get(ref.entityId) ?? 0;
    const base = { baseRevision: Math.max(0, revision - staleBy), onConflict };
    const previous = this.sent.findLast(({ entityId }) => entityId === ref.entityId);
    let made;
    if (kind === 'resend' && this.sent.length > 0) return among(this.sent);
    if (kind === 'resolve' && this.conflictIds.length > 0) {
      made = resolve(
        among(this.conflictIds),
        among(['keepMine', 'undo', 'keepTheirs', 'keepBoth', 'undo']),
      );
    } else if (kind === 'DELETE' || kind === 'RESTORE') {
      made = op(kind, ref, { ...base, dependsOnOpId: pick % 2 ? previous?.opId : undefined });
    } else if (kind === 'REVERT')
      made = op(kind, ref, { ...base, payload: { toRevision: 1 + (pick % 3) } });
    else
      made = op('UPSERT', ref, {
        ...base,
        payload: ref.payload,
        dependsOnOpId: kind === 'chain' ? previous?.opId : undefined,
      });
    this.sent.push(made);
    return made;
  }

  learn(ops, results) {
    results.forEach(({ revision = 0, conflictId }, index) => {
      const { entityId } = ops[index];
      this.revisions.set(entityId, Math.max(revision, this.revisions.get(entityId) ?? 0));
      if (conflictId) this.conflictIds.push(conflictId);
    });
  }
}
