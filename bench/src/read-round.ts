import type { Reading, Side } from './sides/side.js';
import type { User } from './user.js';

/** Milliseconds until all users have read everything. The first round also compares every field. */
export function readRound(
  side: Side,
  users: readonly User[],
  reading: Reading,
): () => Promise<{ ms: number }> {
  const unchecked = [...users];
  return async () => {
    for (const user of unchecked.splice(0)) await user.checkStored(reading);
    const read = new Map<User, Map<string, string>>();
    const ms = await side.time(() =>
      Promise.all(users.map(async (user) => read.set(user, await user.readNames(reading)))),
    );
    for (const [user, names] of read) user.checkNames(names);
    return { ms };
  };
}
