import { OVERLOAD, type Capacity } from './capacity.js';
import { MemoryShares } from './memory-shares.js';
import { overShare } from './refusals.js';
import { Turns } from './turns.js';

/** What all of a node's requests are using, by caller. */
export class NodeLoad {
  readonly memory: MemoryShares;
  readonly turns: Turns;
  private readonly requests = new Map<string, number>();

  constructor({ heldBytes, turns }: Capacity) {
    this.memory = new MemoryShares(heldBytes);
    this.turns = new Turns(turns, OVERLOAD.turnsPerCaller);
  }

  enter(caller: string, most: number): void {
    const count = this.requests.get(caller) ?? 0;
    if (count >= most) throw overShare();
    this.requests.set(caller, count + 1);
  }

  leave(caller: string): void {
    const count = (this.requests.get(caller) ?? 1) - 1;
    if (count === 0) this.requests.delete(caller);
    else this.requests.set(caller, count);
  }
}
