import type { ServerWritableStream } from '@grpc/grpc-js';
import { shared, streamIdentifier, streams } from '../../../infra/event-log/eventstore/protocol.js';
import type { StoredEvent } from './transaction-log.js';

export type ReadCall = ServerWritableStream<streams.ReadReq, streams.ReadResp>;

const { ReadResp } = streams;

/** The server's -1, as it reads in an unsigned field. */
export const NO_POSITION = 2n ** 64n - 1n;

/** The server's side of one read. Sending waits for the reader, as HTTP/2 flow control makes it. */
export class ReadReply {
  private resume: (() => void) | undefined;

  constructor(
    readonly call: ReadCall,
    private readonly counts: { eventsSent: number },
  ) {
    for (const event of ['drain', 'cancelled', 'close']) call.on(event, () => this.resume?.());
  }

  get open() {
    return !this.call.cancelled && !this.call.writableEnded && !this.call.destroyed;
  }

  event(stored: StoredEvent, withPosition = true) {
    const position = String(withPosition ? stored.position : NO_POSITION);
    const event = new ReadResp.ReadEvent.RecordedEvent()
      .setId(new shared.UUID().setString(stored.id))
      .setStreamIdentifier(streamIdentifier(stored.stream))
      .setStreamRevision(String(stored.revision))
      .setCommitPosition(position)
      .setPreparePosition(position)
      .setData(stored.data)
      .setCustomMetadata(stored.metadata);
    event.getMetadataMap().set('type', stored.type).set('content-type', stored.contentType);
    event.getMetadataMap().set('created', '0');
    if (this.open) this.counts.eventsSent++;
    const read = new ReadResp.ReadEvent().setEvent(event).setCommitPosition(position);
    return this.send(new ReadResp().setEvent(read));
  }

  notFound(stream: string) {
    const missing = new ReadResp.StreamNotFound().setStreamIdentifier(streamIdentifier(stream));
    return this.send(new ReadResp().setStreamNotFound(missing));
  }

  confirmation() {
    return this.send(new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation()));
  }

  checkpoint({ commit, prepare }: { commit: bigint; prepare: bigint }) {
    const checkpoint = new ReadResp.Checkpoint()
      .setCommitPosition(String(commit))
      .setPreparePosition(String(prepare));
    return this.send(new ReadResp().setCheckpoint(checkpoint));
  }

  /** Bare, as early 24.10 releases send it. */
  caughtUp() {
    return this.send(new ReadResp().setCaughtUp(new ReadResp.CaughtUp()));
  }

  private async send(message: streams.ReadResp) {
    if (!this.open || this.call.write(message)) return;
    await new Promise<void>((resolve) => (this.resume = resolve));
  }
}
