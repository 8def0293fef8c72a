import type { Chance } from '../../simulation/chance.js';
import { edit, newFlow, newMove, remove, type Ref } from '../../support/ops.js';
import { drill } from '../../support/practice-ops.js';

const WEIGHTS = { move: 4, flow: 2, edit: 5, remove: 1, practice: 1, invalid: 1 };
const RECENT = 20;

export interface MarkedOp {
  op: Ref & { opId: string };
  mark?: string;
}

/** One device's next ops. It edits what it last pulled, so two devices of a user often conflict. */
export class OpMix {
  private known: (Ref & { revision: number })[] = [];

  constructor(private readonly chance: Chance) {}

  learn(changes: (Ref & { revision: number; data: object | null })[]) {
    for (const { data, ...change } of changes) {
      if (change.entityType !== 'move' && change.entityType !== 'flow') continue;
      this.known = this.known.filter(({ entityId }) => entityId !== change.entityId).slice(-RECENT);
      if (data !== null) this.known.push(change);
    }
  }

  next(): MarkedOp {
    const { chance, known } = this;
    const mark = chance.uuid();
    const notes = `${mark} ${'Slip, then cross. '.repeat(chance.between(0, 60))}`;
    const kind = chance.weighted(WEIGHTS);
    const target = chance.pick(known);
    if (kind === 'invalid') return { op: newMove({ name: '' }) };
    if (kind === 'flow') return { op: newFlow({ notes }), mark };
    if (kind === 'edit' && target) return { op: edit(target, target.revision, { notes }), mark };
    if (kind === 'remove' && target) return { op: remove(target, target.revision) };
    if (kind === 'practice' && target?.entityType === 'flow') {
      const anHourAgo = Date.now() - 3_600_000;
      return { op: drill(target, anHourAgo).set().rest().set(1).end().op() };
    }
    return { op: newMove({ notes }), mark };
  }
}
