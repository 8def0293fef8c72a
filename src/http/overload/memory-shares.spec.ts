import { MemoryShares } from './memory-shares.js';

const KIB = 1024;
const MIB = KIB * KIB;

/** Admits requests of one size until one is refused. */
function fill(memory, caller, bytes) {
  for (let count = 0; count < 1_000; count++) {
    try {
      memory.check(caller, bytes, 0);
    } catch ({ status }) {
      return { count, status };
    }
    memory.add(caller, bytes);
  }
}

describe("a node's memory", () => {
  it('goes by half to one caller, and by half of what is left to the next', () => {
    const memory = new MemoryShares(64 * MIB);

    expect(['a', 'b', 'c'].map((caller) => fill(memory, caller, MIB))).toEqual([
      { count: 32, status: 429 },
      { count: 16, status: 429 },
      { count: 8, status: 429 },
    ]);
  });

  it('lets a single request have all but the last eighth', () => {
    const memory = new MemoryShares(64 * MIB);
    memory.add('a', 55 * MIB);

    expect(() => memory.check('a', MIB, 55 * MIB)).not.toThrow();
    expect(() => memory.check('a', MIB + 1, 55 * MIB)).toThrow('more work than it can take');
  });

  it('keeps its last eighth for light callers, until they have used that too', () => {
    const memory = new MemoryShares(4 * MIB);
    memory.add('heavy', 3.5 * MIB);

    expect(fill(memory, 'newcomer', 257 * KIB)).toEqual({ count: 0, status: 503 });
    expect(['a', 'b', 'c'].map((caller) => fill(memory, caller, 32 * KIB))).toEqual([
      { count: 8, status: 503 },
      { count: 8, status: 503 },
      { count: 0, status: 503 },
    ]);
  });

  it('is as good as new once it has been given back', () => {
    const memory = new MemoryShares(64 * MIB);
    const first = fill(memory, 'a', MIB);

    memory.add('a', -first.count * MIB);

    expect(fill(memory, 'a', MIB)).toEqual(first);
  });
});
