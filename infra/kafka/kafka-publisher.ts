import { setTimeout as pause } from 'node:timers/promises';
import type { LogEntry } from 'kafkajs';
import type { Logger } from '../logger.js';
import type { FeedMessage, FeedPublisher } from './feed-publisher.js';
import { KafkaConnection } from './kafka-connection.js';
import { KafkaError, toKafkaError } from './kafka-error.js';
import type { KafkaSettings } from './kafka-settings.js';
import { kafkajsLog } from './kafkajs-log.js';
import { nextBatch } from './message-batch.js';

export interface KafkaTiming {
  /** How long one attempt waits, from connecting to the broker's answer. */
  attemptMs: number;
  /** How long after a batch's first attempt another may start. */
  retryForMs: number;
}

const DEFAULT_TIMING: KafkaTiming = { attemptMs: 10_000, retryForMs: 5000 };
const FIRST_RETRY_MS = 100;

/** Half of a broker's default limit. */
const FIRST_BATCH_BYTES = 512 * 1024;

const TOO_LARGE = ['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE'];
const NOT_WORTH_RETRYING = [
  ...TOO_LARGE,
  'CLOSED',
  'SASL_AUTHENTICATION_FAILED',
  'UNSUPPORTED_SASL_MECHANISM',
  'TOPIC_AUTHORIZATION_FAILED',
  'POLICY_VIOLATION',
];

/**
 * A batch is sent only after the one before it is acknowledged, and a key's share of a batch is
 * stored whole or not at all. So a retry can repeat messages, but their first copies are in order.
 */
export class KafkaPublisher implements FeedPublisher {
  private readonly closing = new AbortController();
  private readonly log: (entry: LogEntry) => void;
  private connection: KafkaConnection | undefined;
  private connectionsOpened = 0;
  private batchBytes = FIRST_BATCH_BYTES;
  private lastPublish: Promise<void> = Promise.resolve();

  constructor(
    private readonly settings: KafkaSettings,
    private readonly logger: Logger,
    private readonly timing: KafkaTiming = DEFAULT_TIMING,
  ) {
    this.log = kafkajsLog(logger);
  }

  publish(messages: readonly FeedMessage[]): Promise<void> {
    const published = this.lastPublish.then(() => this.sendInBatches(messages));
    this.lastPublish = published.catch(() => undefined);
    return published;
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.disconnect();
    await this.lastPublish;
  }

  private async sendInBatches(messages: readonly FeedMessage[]): Promise<void> {
    for (let sent = 0; sent < messages.length;) {
      const batch = nextBatch(messages, sent, this.batchBytes);
      try {
        await this.sendWithRetries(batch.messages);
        sent += batch.messages.length;
      } catch (error) {
        const tooLarge = error instanceof KafkaError && TOO_LARGE.includes(error.code);
        if (!tooLarge || batch.messages.length === 1) throw error;
        // Learnt from refusals, since reading the topic's limit needs a further permission.
        this.batchBytes = Math.floor(batch.bytes / 2);
      }
    }
  }

  private async sendWithRetries(messages: FeedMessage[]): Promise<void> {
    const deadline = performance.now() + this.timing.retryForMs;
    for (let wait = FIRST_RETRY_MS; ; wait *= 2) {
      try {
        return await this.sendOrCreateTopic(messages);
      } catch (error) {
        this.disconnect();
        const failure = toKafkaError(error);
        if (NOT_WORTH_RETRYING.includes(failure.code)) throw failure;
        if (performance.now() + wait > deadline) throw failure;
      }
      // Closing cuts the pause short, and the next attempt then throws.
      await pause(wait, undefined, { signal: this.closing.signal }).catch(() => undefined);
    }
  }

  private async sendOrCreateTopic(messages: FeedMessage[]): Promise<void> {
    try {
      await this.connect().send(messages);
    } catch (error) {
      const missing = toKafkaError(error).code === 'UNKNOWN_TOPIC_OR_PARTITION';
      if (missing && (await this.connect().createTopic())) {
        this.logger.info({ topic: this.settings.topic }, 'Created the Kafka topic');
      }
      throw error;
    }
  }

  private connect(): KafkaConnection {
    if (this.closing.signal.aborted) throw new KafkaError('CLOSED');
    if (this.connection === undefined) {
      // Without its retries kafkajs asks only the first address, so each takes a turn there.
      const seeds = this.settings.brokers;
      const first = this.connectionsOpened++ % seeds.length;
      const settings = {
        ...this.settings,
        brokers: [...seeds.slice(first), ...seeds.slice(0, first)],
      };
      this.connection = new KafkaConnection(settings, this.timing.attemptMs, this.log);
    }
    return this.connection;
  }

  private disconnect(): void {
    this.connection?.destroy();
    this.connection = undefined;
  }
}
