import { Repeats } from './repeats.js';
import { replay } from './replay.js';

const record = (userId: string, number: number, rest = {}) =>
  ({
    ...{ userId, eventId: `${userId}${number}`, type: 'UPSERT', position: `at ${number}` },
    ...{ oplogId: number, telemetryId: null, recordedAt: '2030-03-01T12:00:00Z', ...rest },
  }) as never;
const signup = (userId: string) =>
  record(userId, 1, { eventId: `${userId}t`, oplogId: null, telemetryId: 1 });

async function idsSeen(records: never[]) {
  const read = async (_, take) => records.forEach((each) => take(each));
  const reducer = { initial: () => [], reduce: (ids, { eventId }) => void ids.push(eventId) };
  return [...((await replay({ read }, reducer as never, { users: 'all' })) as Map<never, never>)];
}

describe('a replay', () => {
  it('gives one result whatever the repeats and the order between users and parts', async () => {
    const [a1, a2, b1] = [record('a', 1), record('a', 2), record('b', 1)];

    expect(await idsSeen([signup('a'), b1, a1, a2, a1, signup('a'), a2, b1])).toEqual([
      ['a', ['a1', 'a2', 'at']],
      ['b', ['b1']],
    ]);
  });

  it('forgets an erased user, whose records a topic still holds', async () => {
    const erased = record('a', 2, { type: 'ACCOUNT_ERASED' });
    const records = [record('a', 1), erased, record('a', 1), signup('a'), record('b', 1)];

    expect(await idsSeen(records)).toEqual([['b', ['b1']]]);
  });

  it('tells a late record from a repeat, and still knows a repeat once its id is forgotten', () => {
    const repeats = new Repeats(2);
    const verdicts = [1, 3, 2, 3, 4, 5, 6, 1].map((number) => repeats.judge(record('a', number)));

    expect(verdicts.join(' ')).toBe('new new late repeat new new new repeat');
  });
});
