import { status, type Client, type ServiceError, type StatusObject } from '@grpc/grpc-js';
import type { ChannelSettings } from './channel-settings.js';
import { CallFailure, errorFor } from './failures.js';
import { gossip, gossipService, shared, streams, streamsService } from './protocol.js';
import { TrackedSockets } from './tracked-sockets.js';

/** Just over the server's own time-out for a write, so that its verdict usually comes first. */
const SILENCE_MS = 2_200;

export interface ReadOptions {
  /** When to give up, in epoch milliseconds. Without it, only silence ends the call. */
  readonly deadline?: number;
  /** Ends the read without an error. */
  readonly stop?: AbortSignal;
  /** Whether silence after the first message is normal, as it is for a live subscription. */
  readonly live?: boolean;
}

/** `ended` when the server had no more to send, and `stopped` when this side had enough. */
export type ReadEnd = 'ended' | 'stopped';

/** One channel to one server. No call on it waits for long without an answer. */
export class ServerNode {
  private readonly sockets = new TrackedSockets();
  private readonly client: streamsService.StreamsClient;
  private readonly calls = new Set<(error: Error) => void>();
  private readonly retirement = new AbortController();
  private closed = false;

  constructor(
    readonly address: string,
    private readonly settings: ChannelSettings,
    private readonly onClose: (node: ServerNode) => void,
  ) {
    const credentials = this.sockets.watching(settings.credentials);
    this.client = new streamsService.StreamsClient(`dns:${address}`, credentials, settings.options);
  }

  get retired(): AbortSignal {
    return this.retirement.signal;
  }

  /** Hands over each message as it arrives, until `take` answers that it has enough. */
  read(
    request: streams.ReadReq,
    { deadline = Infinity, stop, live = false }: ReadOptions,
    take: (message: streams.ReadResp) => 'more' | 'enough',
  ): Promise<ReadEnd> {
    return this.call<ReadEnd>(({ resolve, reject, silence, settled }) => {
      const call = this.client.read(request, this.settings.headers, { deadline });
      const stopped = (): void => resolve('stopped');
      let outcome: StatusObject | undefined;
      call.on('data', (message: streams.ReadResp) => {
        if (settled()) return;
        if (live) clearTimeout(silence);
        else silence.refresh();
        try {
          if (take(message) === 'enough') stopped();
        } catch (error) {
          reject(error as Error);
        }
      });
      call.on('status', (received: StatusObject) => (outcome = received));
      call.on('error', (error: ServiceError) => reject(errorFor(error)));
      call.on('end', () => {
        if (outcome?.code === status.OK) resolve('ended');
      });
      if (stop?.aborted) queueMicrotask(stopped);
      stop?.addEventListener('abort', stopped);
      return () => {
        stop?.removeEventListener('abort', stopped);
        if (outcome === undefined) call.cancel();
      };
    });
  }

  append(messages: readonly streams.AppendReq[], deadline: number): Promise<streams.AppendResp> {
    return this.call(({ resolve, reject }) => {
      const call = this.client.append(this.settings.headers, { deadline }, (error, answer) =>
        error ? reject(errorFor(error)) : resolve(answer),
      );
      // The callback hears of every failure; a write that was cut short also emits one.
      call.on('error', () => undefined);
      for (const message of messages) call.write(message);
      call.end();
      return () => call.cancel();
    });
  }

  /** The address of the node that this one believes to lead. */
  async leader(deadline: number): Promise<string> {
    const cluster = await this.call<gossip.ClusterInfo>(({ resolve, reject }) => {
      const { path, requestSerialize, responseDeserialize } = gossipService.GossipService.read;
      const call = (this.client as Client).makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        new shared.Empty(),
        this.settings.headers,
        { deadline },
        (error, answer) =>
          error ? reject(errorFor(error)) : resolve(answer ?? new gossip.ClusterInfo()),
      );
      return () => call.cancel();
    });
    const endpoint = cluster
      .getMembersList()
      .find((node) => node.getIsAlive() && node.getState() === gossip.MemberInfo.VNodeState.LEADER)
      ?.getHttpEndPoint();
    if (endpoint === undefined) throw new CallFailure('transient', 'The cluster has no leader.');
    return `${endpoint.getAddress()}:${endpoint.getPort()}`;
  }

  /** Closes once the calls under way are over, so that one failure does not fail them all. */
  retire(): void {
    this.retirement.abort();
    if (this.calls.size === 0) this.close();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    for (const fail of this.calls) fail(new CallFailure('transient', 'The channel closed.'));
    this.client.close();
    this.sockets.destroy();
    this.onClose(this);
  }

  /** `start` begins a call, and returns what cancels it. */
  private call<T>(start: (pending: PendingCall<T>) => () => void): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.closed) throw new CallFailure('transient', 'The channel closed.');
      let cancel: (() => void) | undefined = undefined;
      const finish = (): void => {
        if (!this.calls.delete(fail)) return;
        clearTimeout(silence);
        cancel?.();
        if (this.retired.aborted) this.retire();
      };
      const fail = (error: Error): void => {
        reject(error);
        finish();
      };
      const silence = setTimeout(
        () => fail(new CallFailure('transient', 'No answer.')),
        SILENCE_MS,
      );
      this.calls.add(fail);
      cancel = start({
        resolve: (value) => {
          resolve(value);
          finish();
        },
        reject: fail,
        silence,
        settled: () => !this.calls.has(fail),
      });
    });
  }
}

interface PendingCall<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (error: Error) => void;
  readonly silence: NodeJS.Timeout;
  readonly settled: () => boolean;
}
