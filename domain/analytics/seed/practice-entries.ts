import type { JsonObject } from '../../json/json-value.js';
import { formatTime } from '../../sync/field-schemas.js';
import type { Dice } from './dice.js';

const SET_SECONDS = 120;
const COMPLETED = 0.78;

/** A whole session that ends at `end`. */
export function practiceEntries(dice: Dice, flowId: string, end: number): JsonObject[] {
  const sets = dice.between(2, 5);
  const done = dice.chance(COMPLETED) ? sets : dice.between(0, sets - 1);
  const before = (count: number): string => formatTime(end - count * SET_SECONDS * 1000);
  const item = { title: 'Synthetic drill', path: ['n0', 'n1'], sets };
  return [
    {
      ...{ kind: 'start', at: before(done), flowId },
      items: [{ ...item, setSeconds: SET_SECONDS, restSeconds: 0 }],
    },
    ...Array.from({ length: done }, (_, set) => ({
      ...{ kind: 'set', item: 0, set, status: 'completed' },
      ...{ startedAt: before(done - set), endedAt: before(done - set - 1) },
      ...{ plannedSeconds: SET_SECONDS, elapsedSeconds: SET_SECONDS },
    })),
    { kind: 'end', at: before(0), status: done === sets ? 'completed' : 'interrupted' },
  ];
}
