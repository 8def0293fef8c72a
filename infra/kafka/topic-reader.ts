import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import type { Kafka, SASLOptions } from 'kafkajs';
import { KafkaError, toKafkaError } from './kafka-error.js';
import type { KafkaSettings } from './kafka-settings.js';
import { stopIdleTimerSpin } from './kafkajs-idle-timer.js';

const STALLED_MS = 60_000;

/** Reads a topic as it stood when it was opened, as often as asked. It commits no offset. */
export class TopicReader {
  private constructor(
    private readonly kafka: Kafka,
    private readonly topic: string,
    /** The last offset of each partition that holds anything. */
    private readonly ends: ReadonlyMap<number, bigint>,
    readonly hasExpired: boolean,
  ) {}

  static async open({ brokers, topic, tls, sasl }: KafkaSettings): Promise<TopicReader> {
    stopIdleTimerSpin();
    const kafka = new kafkajs.Kafka({
      ...{ clientId: 'handz-replay', brokers, ssl: tls, connectionTimeout: 3_000 },
      sasl: sasl && ({ ...sasl } as SASLOptions),
      retry: { retries: 4 },
      logLevel: kafkajs.logLevel.NOTHING,
    });
    const admin = kafka.admin();
    try {
      await admin.connect();
      // Asking for a missing topic by name would create it.
      if (!(await admin.listTopics()).includes(topic)) throw new KafkaError('UNKNOWN_TOPIC');
      const ranges = await admin.fetchTopicOffsets(topic);
      const filled = ranges.filter(({ low, high }) => low !== high);
      const ends = new Map(filled.map(({ partition, high }) => [partition, BigInt(high) - 1n]));
      const hasExpired = ranges.some(({ low }) => low !== '0');
      return new TopicReader(kafka, topic, ends, hasExpired);
    } catch (error) {
      throw toKafkaError(error);
    } finally {
      await admin.disconnect();
    }
  }

  /** Each partition's messages come in order. Whatever `take` throws ends the reading. */
  async read(take: (value: string, place: string) => void): Promise<void> {
    const { kafka, topic } = this;
    const unread = new Map(this.ends);
    if (unread.size === 0) return;
    const consumer = kafka.consumer({
      groupId: `handz-replay-${randomUUID()}`,
      maxWaitTimeInMs: 100,
      retry: { retries: 8, restartOnFailure: () => Promise.resolve(false) },
    });
    let stall: NodeJS.Timeout | undefined;
    const done = new Promise<void>((resolve, reject: (error: Error) => void) => {
      const fail = (error: unknown): void => reject(toKafkaError(error));
      stall = setTimeout(() => fail(new KafkaError('TIMED_OUT')), STALLED_MS);
      consumer.on(consumer.events.CRASH, ({ payload }) => fail(payload.error));
      // This fires for a batch of transaction markers too, which `eachBatch` never sees.
      consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset } }) => {
        stall?.refresh();
        if (BigInt(lastOffset) >= (unread.get(partition) ?? 0n)) unread.delete(partition);
        if (unread.size === 0) resolve();
      });
      const start = async (): Promise<void> => {
        await consumer.connect();
        await consumer.subscribe({ topic, fromBeginning: true });
        await consumer.run({
          autoCommit: false,
          eachBatch: ({ batch: { partition, messages } }) => {
            try {
              for (const { offset, value } of messages) {
                if (BigInt(offset) > (unread.get(partition) ?? -1n)) break;
                take(String(value), `partition ${partition}, offset ${offset}`);
              }
            } catch (error) {
              reject(error as Error);
            }
            return Promise.resolve();
          },
        });
      };
      start().catch(fail);
    });
    try {
      await done;
    } finally {
      clearTimeout(stall);
      await consumer.disconnect();
    }
  }
}
