import net from 'node:net';
import tls from 'node:tls';
import kafkajs from 'kafkajs';
import type { ISocketFactoryArgs, Kafka, LogEntry, Producer, SASLOptions } from 'kafkajs';
import type { FeedMessage } from './feed-publisher.js';
import { KafkaError } from './kafka-error.js';
import type { KafkaSettings } from './kafka-settings.js';
import { stopIdleTimerSpin } from './kafkajs-idle-timer.js';

const ALL_IN_SYNC_REPLICAS = -1;
const CONNECT_TIMEOUT_MS = 3000;
const KEEP_ALIVE_MS = 60_000;

/**
 * One kafkajs client, used until its first failure. It owns the client's sockets, because
 * kafkajs's own `disconnect` waits for answers that a dead broker never sends.
 */
export class KafkaConnection {
  private readonly kafka: Kafka;
  private readonly producer: Producer;
  private readonly sockets = new Set<net.Socket>();
  private connected = false;
  private destroyed = false;
  private interrupt: ((reason: KafkaError) => void) | undefined;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly timeoutMs: number,
    log: (entry: LogEntry) => void,
  ) {
    stopIdleTimerSpin();
    this.kafka = new kafkajs.Kafka({
      clientId: 'handz-sync',
      brokers: settings.brokers,
      // A copy, since kafkajs writes to it.
      sasl: settings.sasl && ({ ...settings.sasl } as SASLOptions),
      socketFactory: (target) => this.openSocket(target),
      connectionTimeout: CONNECT_TIMEOUT_MS,
      // `bounded` does this without kafkajs's polling timer.
      enforceRequestTimeout: false,
      // kafkajs's retry skips brokers that have answered, so it drops the messages of a partition
      // that has just moved to one of them. Its timers cannot be cancelled either.
      retry: { retries: 0 },
      logLevel: kafkajs.logLevel.WARN,
      logCreator: () => (entry) => {
        if (!this.destroyed && entry.level <= kafkajs.logLevel.WARN) log(entry);
      },
    });
    this.producer = this.kafka.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
    });
  }

  send(messages: FeedMessage[]): Promise<void> {
    return this.bounded(async () => {
      if (!this.connected) await this.producer.connect();
      this.connected = true;
      const { topic } = this.settings;
      const timeout = this.timeoutMs;
      await this.producer.send({ topic, messages, acks: ALL_IN_SYNC_REPLICAS, timeout });
    });
  }

  /** Takes the cluster's default partitions and replicas. False if the topic was there already. */
  createTopic(): Promise<boolean> {
    return this.bounded(async () => {
      const admin = this.kafka.admin();
      await admin.connect();
      const topics = [{ topic: this.settings.topic }];
      return admin.createTopics({ topics, waitForLeaders: false });
    });
  }

  destroy(): void {
    this.destroyed = true;
    const reason = new KafkaError('CLOSED');
    this.interrupt?.(reason);
    // kafkajs drops a connection's requests and timers on an error, and ignores a plain close.
    for (const socket of this.sockets) socket.destroy(reason);
  }

  private bounded<T>(work: () => Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout;
    return new Promise<T>((resolve, reject) => {
      this.interrupt = reject;
      timer = setTimeout(() => reject(new KafkaError('TIMED_OUT')), this.timeoutMs);
      work().then(resolve, reject);
    }).finally(() => clearTimeout(timer));
  }

  private openSocket({ host, port, onConnect }: ISocketFactoryArgs): net.Socket {
    if (this.destroyed) throw new KafkaError('CLOSED');
    const servername = net.isIP(host) === 0 ? host : undefined;
    const socket = this.settings.tls
      ? tls.connect({ host, port, servername, ...this.settings.tls }, onConnect)
      : net.connect({ host, port }, onConnect);
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
  }
}
