import { until } from '../until.js';
import { readTopic } from './read-topic.js';

/** Waits for `count` different records of the log, and gives them as a consumer that drops repeats would. */
export function publishedRecords(brokers: string, topic: string, count: number) {
  return until(async () => {
    const records = (await readTopic(brokers, topic))
      .map(({ value }) => JSON.parse(value))
      .filter(({ oplogId }) => oplogId !== null);
    const seen = new Set<string>();
    const firsts = records.filter(({ eventId }) => !seen.has(eventId) && seen.add(eventId));
    return firsts.length >= count ? firsts : undefined;
  }, `${topic} holds ${count} records`);
}

/** Each user's records, in the order given. */
export function byUser(records: { userId: string }[]) {
  const groups: Record<string, object[]> = {};
  for (const record of records) (groups[record.userId] ??= []).push(record);
  return groups;
}
