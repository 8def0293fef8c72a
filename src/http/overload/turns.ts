import { overloaded } from './refusals.js';

interface Waiter {
  readonly weight: number;
  readonly begin: () => void;
}

interface Lane {
  weight: number;
  readonly waiting: Set<Waiter>;
}

/**
 * Lets only so many requests work at once, in all and for each caller. Callers who wait are served
 * in rotation, so a long line of one delays another by a single request.
 */
export class Turns {
  private readonly lanes = new Map<string, Lane>();
  /** The lanes that wait only for the node, next first. */
  private readonly ready = new Set<Lane>();
  private free: number;

  constructor(
    total: number,
    private readonly perCaller: number,
  ) {
    this.free = total;
  }

  /** Undefined when the turn begins at once. It counts as `weight` of the caller's own. */
  take(caller: string, weight: number, patienceMs?: number): Promise<void> | undefined {
    let lane = this.lanes.get(caller);
    if (lane === undefined) this.lanes.set(caller, (lane = { weight: 0, waiting: new Set() }));
    if (this.free === 0 || lane.waiting.size > 0 || lane.weight + weight > this.perCaller) {
      return this.wait(caller, lane, weight, patienceMs);
    }
    this.free--;
    lane.weight += weight;
    return undefined;
  }

  give(caller: string, weight: number): void {
    const lane = this.lanes.get(caller);
    if (lane === undefined) return;
    this.free++;
    lane.weight -= weight;
    this.settle(caller, lane);
  }

  private wait(caller: string, lane: Lane, weight: number, patienceMs?: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        lane.waiting.delete(waiter);
        this.settle(caller, lane);
        reject(overloaded());
      };
      const timer = patienceMs === undefined ? undefined : setTimeout(giveUp, patienceMs);
      const begin = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const waiter = { weight, begin };
      lane.waiting.add(waiter);
      this.place(lane);
    });
  }

  private settle(caller: string, changed: Lane): void {
    if (changed.weight === 0 && changed.waiting.size === 0) this.lanes.delete(caller);
    this.place(changed);
    // A lane that is added again is visited again, after the others.
    for (const lane of this.ready) {
      const [next] = lane.waiting;
      if (this.free === 0 || next === undefined) return;
      this.free--;
      lane.weight += next.weight;
      lane.waiting.delete(next);
      this.ready.delete(lane);
      this.place(lane);
      next.begin();
    }
  }

  private place(lane: Lane): void {
    const [next] = lane.waiting;
    if (next !== undefined && lane.weight + next.weight <= this.perCaller) this.ready.add(lane);
    else this.ready.delete(lane);
  }
}
