import type { JsonObject } from '../../../domain/json/json-value.js';
import type { UndoState } from '../api/collection.js';

export const STEPS_PER_ENTITY = 100;
export const ENTITIES = 20;

export type Direction = 'undo' | 'redo';

/** One save, as the versions on either side of it. */
export interface Step {
  readonly before: JsonObject | null;
  readonly after: JsonObject | null;
}

/** The last saves of the entities that were edited most recently. It lives in memory. */
export class UndoHistory {
  private readonly stacks = new Map<string, Record<Direction, Step[]>>();

  record(id: string, step: Step): void {
    const undo = [...(this.stacks.get(id)?.undo ?? []), step].slice(-STEPS_PER_ENTITY);
    this.stacks.delete(id);
    this.stacks.set(id, { undo, redo: [] });
    for (const old of [...this.stacks.keys()].slice(0, -ENTITIES)) this.stacks.delete(old);
  }

  peek(id: string, direction: Direction): Step | undefined {
    return this.stacks.get(id)?.[direction].slice(-1)[0];
  }

  /** The step has been taken back, so it moves to the other stack, reversed. */
  took(id: string, direction: Direction): void {
    const stacks = this.stacks.get(id);
    const step = stacks?.[direction].pop();
    if (stacks === undefined || step === undefined) return;
    stacks[direction === 'undo' ? 'redo' : 'undo'].push({ before: step.after, after: step.before });
  }

  forget(id: string): void {
    this.stacks.delete(id);
  }

  state(id: string): UndoState {
    return { canUndo: !!this.peek(id, 'undo'), canRedo: !!this.peek(id, 'redo') };
  }
}
