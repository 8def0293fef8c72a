import { setTimeout as pause } from 'node:timers/promises';
import { describeError, type Logger } from '../../logger.js';
import type { AppendListener } from '../event-log.js';
import type { LeaderConnection } from './leader-connection.js';
import { streamNameOf, type streams } from './protocol.js';
import { liveSubscriptionRequest } from './requests.js';
import type { ServerNode } from './server-node.js';
import type { StreamNames } from './stream-names.js';

const COALESCE_MS = 5;
const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 1_000;

/**
 * Tells this node's followers which streams grew, from one subscription that is open only while
 * someone follows. It starts at the end each time, and `all` stands for whatever came before.
 */
export class AppendHints {
  private readonly listeners = new Set<AppendListener>();
  private readonly grown = new Set<string>();
  private timer: NodeJS.Timeout | undefined;
  private following: AbortController | undefined;
  private closed = false;

  constructor(
    private readonly connection: LeaderConnection,
    private readonly names: StreamNames,
    private readonly logger: Logger,
  ) {}

  follow(listener: AppendListener): () => void {
    this.listeners.add(listener);
    if (this.following === undefined && !this.closed) {
      this.following = new AbortController();
      void this.keepSubscribed(this.following.signal);
    }
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.stop();
    };
  }

  close(): void {
    this.closed = true;
    this.stop();
  }

  private stop(): void {
    this.following?.abort();
    this.following = undefined;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.grown.clear();
  }

  private async keepSubscribed(stopped: AbortSignal): Promise<void> {
    let wait = FIRST_PAUSE_MS;
    while (!stopped.aborted) {
      let confirmed = false;
      try {
        await this.connection.once((node) =>
          this.subscribe(node, stopped, () => (confirmed = true)),
        );
      } catch (error) {
        // Only a drop is logged, so that an outage is one line and not one for each try.
        if (confirmed) this.logger.warn(describeError(error), 'The log subscription dropped.');
      }
      wait = confirmed ? FIRST_PAUSE_MS : Math.min(2 * wait, LONGEST_PAUSE_MS);
      await pause(wait, undefined, { signal: stopped }).catch(() => undefined);
    }
  }

  /** Also ends when other calls give up on the node, which is sooner than a keep-alive notices. */
  private async subscribe(
    node: ServerNode,
    stopped: AbortSignal,
    onConfirmed: () => void,
  ): Promise<void> {
    const either = new AbortController();
    const end = (): void => either.abort();
    for (const signal of [stopped, node.retired]) {
      if (signal.aborted) end();
      signal.addEventListener('abort', end, { signal: either.signal });
    }
    const request = liveSubscriptionRequest(this.names.prefix);
    await node
      .read(request, { stop: either.signal, live: true }, (message) => {
        if (message.hasConfirmation()) onConfirmed();
        this.hear(message);
        return 'more';
      })
      .finally(end);
  }

  /** Checkpoints are ignored, so a false one cannot affect where the next subscription starts. */
  private hear(message: streams.ReadResp): void {
    if (message.hasConfirmation()) return this.deliver('all');
    const event = message.getEvent()?.getEvent();
    const streamId = event && this.names.streamIdOf(streamNameOf(event));
    if (streamId === undefined) return;
    this.grown.add(streamId);
    this.timer ??= setTimeout(() => {
      const streamIds = [...this.grown];
      this.grown.clear();
      this.timer = undefined;
      this.deliver(streamIds);
    }, COALESCE_MS);
  }

  private deliver(streamIds: readonly string[] | 'all'): void {
    for (const listener of this.listeners) {
      try {
        listener(streamIds);
      } catch (error) {
        this.logger.error(describeError(error), 'A follower of the log failed.');
      }
    }
  }
}
