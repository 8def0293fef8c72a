import { setImmediate as settled } from 'node:timers/promises';
import { Turns } from './turns.js';

/** Requests are named for their caller: `a2` is the second of `a`. */
function line(total, perCaller) {
  const turns = new Turns(total, perCaller);
  const weights = new Map();
  const begun = [];
  return {
    turns,
    async ask(names, weight = 1) {
      for (const name of names.split(' ')) {
        weights.set(name, weight);
        void Promise.resolve(turns.take(name[0], weight)).then(() => begun.push(name));
      }
      await settled();
      return begun.splice(0).join(' ');
    },
    async end(names) {
      for (const name of names.split(' ')) turns.give(name[0], weights.get(name));
      await settled();
      return begun.splice(0).join(' ');
    },
  };
}

describe('turns', () => {
  it("keep a caller to its share, and leave the rest of the node's to others", async () => {
    const { ask, end } = line(3, 2);

    expect(await ask('a1 a2 a3 b1 b2')).toBe('a1 a2 b1');
    expect(await end('b1')).toBe('b2');
    expect(await end('b2')).toBe('');
    expect(await end('a1')).toBe('a3');
  });

  it('go round the callers who wait, however long the line of one is', async () => {
    const { ask, end } = line(1, 8);
    const order = [await ask('a1 a2 a3 a4 b1 c1 b2')];

    while (order.length < 7) order.push(await end(order.at(-1)));

    expect(order.join(' ')).toBe('a1 a2 b1 c1 a3 b2 a4');
  });

  it("do not let a caller's light requests keep passing its heavy one", async () => {
    const { ask, end } = line(8, 2);
    await ask('a1');

    expect([await ask('a2', 2), await ask('a3')]).toEqual(['', '']);
    expect([await end('a1'), await end('a2')]).toEqual(['a2', 'a3']);
  });

  it('refuse a request that has waited too long, and begin the one behind it', async () => {
    const { turns, ask, end } = line(8, 2);
    await ask('a1');
    const impatient = turns.take('a', 2, 1);
    const behind = turns.take('a', 1);

    await expect(impatient).rejects.toMatchObject({ status: 503, code: 'UNAVAILABLE' });

    await behind;
    expect([await ask('a4'), await end('a1')]).toEqual(['', 'a4']);
  });
});
