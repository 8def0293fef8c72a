import { ACCOUNT_ERASED } from '../../log/erasure.js';
import type { FeedRecord, PositionedRecord } from '../feed-record.js';
import type { Population } from '../metrics/metrics.js';
import { Repeats } from './repeats.js';

/** An analyst's module. Only one user's records have an order, so it folds one user at a time. */
export interface Reducer {
  readonly initial?: () => unknown;
  readonly reduce: (state: unknown, record: FeedRecord) => unknown;
  readonly result?: (users: Map<string, unknown>) => unknown;
}

export interface Selection {
  readonly from?: number;
  readonly to?: number;
  readonly users: Population;
  /** In lower case. */
  readonly type?: readonly string[];
}

export interface FeedSource {
  /** Gives every record of one part, and may give others, and repeats. */
  read(part: 'log' | 'telemetry', take: (record: PositionedRecord) => void): Promise<void>;
  /** A record came after a later one of its user. Throws if the source cannot be trusted then. */
  outOfOrder?(record: FeedRecord): void;
}

export function isSelected(record: FeedRecord, { from, to, users, type }: Selection): boolean {
  const at = Date.parse(record.recordedAt);
  return (
    at >= (from ?? -Infinity) &&
    at < (to ?? Infinity) &&
    (users === 'all' || record.synthetic === (users === 'synthetic')) &&
    (type?.includes(record.type.toLowerCase()) ?? true)
  );
}

/**
 * Removes all that sources differ in: repeats, the order between users and between the two parts,
 * positions, and the records of erased users, which Kafka and old files still hold.
 */
export async function replay(
  source: FeedSource,
  { initial, reduce, result }: Reducer,
  selection: Selection,
): Promise<unknown> {
  const states = new Map<string, unknown>();
  const erased = new Set<string>();
  for (const part of ['log', 'telemetry'] as const) {
    const repeats = new Repeats();
    await source.read(part, (positioned) => {
      const { userId, type, oplogId } = positioned;
      if ((oplogId === null) !== (part === 'telemetry')) return;
      if (type === ACCOUNT_ERASED) erased.add(userId);
      if (erased.has(userId)) return void states.delete(userId);
      const verdict = repeats.judge(positioned);
      if (verdict === 'late') source.outOfOrder?.(positioned);
      if (verdict === 'repeat' || !isSelected(positioned, selection)) return;
      const record: FeedRecord & { position?: string } = { ...positioned };
      delete record.position;
      const state = states.has(userId) ? states.get(userId) : initial?.();
      states.set(userId, reduce(state, record) ?? state);
    });
  }
  const users = new Map([...states].sort(([left], [right]) => (left < right ? -1 : 1)));
  return result === undefined ? users : result(users);
}
