import { randomUUID } from 'node:crypto';
import type { Kafka, KafkaMessage } from 'kafkajs';
import type { FeedMessage } from '../../../infra/kafka/feed-publisher.js';
import { until } from '../until.js';
import { testClient, withAdmin } from './test-client.js';

export interface StoredMessage extends FeedMessage {
  partition: number;
}

/** Everything in the topic now, by partition and then by offset. A missing topic is empty. */
export async function readTopic(brokers: string, topic: string): Promise<StoredMessage[]> {
  const client = testClient(brokers);
  // A restarted broker names itself a partition's leader before it leads it, and kafkajs gives up.
  const ranges = await until(() => offsetsOf(client, topic), `each partition of ${topic} is led`);
  const ends = new Map(ranges.map(({ partition, high }) => [partition, Number(high)]));
  const total = ranges.reduce((sum, { low, high }) => sum + Number(high) - Number(low), 0);
  if (total === 0) return [];

  // Keyed by position, so that a fetch that the consumer repeats is not taken for a duplicate.
  const found = new Map<string, StoredMessage>();
  const consumer = client.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 50 });
  try {
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      async eachBatch({ batch: { partition, messages } }) {
        for (const message of messages) {
          if (Number(message.offset) >= (ends.get(partition) ?? 0)) break;
          found.set(`${partition}/${message.offset}`, { ...decode(message), partition });
        }
      },
    });
    await until(() => found.size === total, `all ${total} messages of ${topic} are read`);
  } finally {
    await consumer.disconnect();
  }
  return [...found.values()].sort((a, b) => a.partition - b.partition);
}

function offsetsOf(client: Kafka, topic: string) {
  return withAdmin(client, async (admin) =>
    (await admin.listTopics()).includes(topic) ? admin.fetchTopicOffsets(topic) : [],
  );
}

function decode({ key, value, headers = {} }: KafkaMessage): FeedMessage {
  const texts = Object.entries(headers).map(([name, bytes]) => [name, String(bytes)]);
  return { key: String(key ?? ''), value: String(value ?? ''), headers: Object.fromEntries(texts) };
}
