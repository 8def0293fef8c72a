import { overloaded, overShare } from './refusals.js';

/** The last part of the memory is kept for callers who hold no more than this. */
const LIGHT_BYTES = 256 * 1024;
const KEPT_FOR_LIGHT = 1 / 8;

/**
 * Counts the memory that each caller's requests hold. A caller gets more only while as much stays
 * free as its other requests hold, so one has about half at most, and a newcomer finds room.
 */
export class MemoryShares {
  private readonly held = new Map<string, number>();
  private free: number;

  constructor(private readonly total: number) {
    this.free = total;
  }

  /** Throws unless there is room for `bytes` more, in a request that holds `own` already. */
  check(caller: string, bytes: number, own: number): void {
    const held = this.held.get(caller) ?? 0;
    const left = this.free - bytes;
    if (held + bytes <= LIGHT_BYTES) {
      if (left < 0) throw overloaded();
    } else if (left < Math.max(held - own, this.total * KEPT_FOR_LIGHT)) {
      throw held - own > LIGHT_BYTES ? overShare() : overloaded();
    }
  }

  /** A negative number gives memory back. */
  add(caller: string, bytes: number): void {
    const held = (this.held.get(caller) ?? 0) + bytes;
    this.free -= bytes;
    if (held === 0) this.held.delete(caller);
    else this.held.set(caller, held);
  }
}
