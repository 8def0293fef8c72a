import { setTimeout as pause } from 'node:timers/promises';
import type { Logger } from '../../logger.js';
import { LogUnavailableError } from '../event-log.js';
import type { ChannelSettings } from './channel-settings.js';
import { adviceFor, CallFailure } from './failures.js';
import { ServerNode } from './server-node.js';

const DEADLINE_MS = 4_500;
const GOSSIP_MS = 1_500;
/** Short, because a device is waiting, and it has its own queue and its own retries. */
const RETRY_PAUSES_MS = [0, 25, 75, 150];

/** One try at an operation: every call in it goes to this node, and ends by this time. */
export interface Attempt {
  readonly node: ServerNode;
  readonly deadline: number;
}

/** Keeps a channel to the cluster's leader, and finds the leader again whenever a call fails. */
export class LeaderConnection {
  private readonly open = new Set<ServerNode>();
  private current: ServerNode | undefined;
  private discovering: Promise<ServerNode> | undefined;
  private reachable = true;
  private closed = false;

  constructor(
    private readonly settings: ChannelSettings,
    private readonly logger: Logger,
  ) {}

  /** Runs `operation` again after a passing failure, so it must be safe to repeat. */
  async run<T>(operation: (attempt: Attempt) => Promise<T>): Promise<T> {
    const deadline = Date.now() + DEADLINE_MS;
    for (let retries = 0; ; retries++) {
      try {
        const result = await this.once((node) => operation({ node, deadline }));
        if (!this.reachable) this.logger.info({}, 'EventStoreDB answers again.');
        this.reachable = true;
        return result;
      } catch (error) {
        if (!(error instanceof CallFailure)) throw error;
        const wait = RETRY_PAUSES_MS[retries];
        const hopeless = this.closed || error.code !== 'transient';
        if (hopeless || wait === undefined || Date.now() + GOSSIP_MS > deadline) {
          throw this.unavailable(error);
        }
        await pause(wait);
      }
    }
  }

  /** Runs `operation` on the leader as last known. After a failure, that is no longer trusted. */
  async once<T>(operation: (node: ServerNode) => Promise<T>): Promise<T> {
    const node = this.current ?? (await this.find());
    try {
      return await operation(node);
    } catch (error) {
      if (error instanceof CallFailure && this.current === node) {
        this.current = error.leader === undefined ? undefined : this.connect(error.leader);
        node.retire();
      }
      throw error;
    }
  }

  close(): void {
    this.closed = true;
    this.current = undefined;
    for (const node of this.open) node.close();
  }

  private find(): Promise<ServerNode> {
    this.discovering ??= this.leaderAddress()
      .then((address) => (this.current = this.connect(address)))
      .finally(() => (this.discovering = undefined));
    return this.discovering;
  }

  /** Asks every seed at once, so that a hung one costs nothing. */
  private async leaderAddress(): Promise<string> {
    const { seeds, discover } = this.settings;
    if (!discover && seeds[0] !== undefined) return seeds[0];
    const nodes = seeds.map((address) => this.connect(address));
    try {
      return await Promise.any(nodes.map((node) => node.leader(Date.now() + GOSSIP_MS)));
    } catch (error) {
      const failures = (error as AggregateError).errors.filter((e) => e instanceof CallFailure);
      throw (
        failures.find(({ code }) => code !== 'transient') ??
        new CallFailure('transient', 'No seed named a leader.')
      );
    } finally {
      for (const node of nodes) node.close();
    }
  }

  private connect(address: string): ServerNode {
    if (this.closed) throw new CallFailure('transient', 'The log is closed.');
    const node = new ServerNode(address, this.settings, (closed) => this.open.delete(closed));
    this.open.add(node);
    return node;
  }

  private unavailable(cause: CallFailure): LogUnavailableError {
    if (this.reachable && !this.closed) {
      this.logger.warn({ reason: cause.code }, 'EventStoreDB is unavailable.');
    }
    this.reachable = false;
    const advice = adviceFor(cause.code);
    return new LogUnavailableError('EventStoreDB did not answer.', { cause, advice });
  }
}
