// The adapter calls the server through the official client's generated stubs. The KurrentDBClient
// class above them parses and rewrites JSON, reads 64 events at a time whatever their size, and
// can neither cancel a read nor close its connections. These paths are why its version is pinned.
import gossipService from '@kurrent/kurrentdb-client/generated/kurrentdb/protocols/v1/gossip_grpc_pb.js';
import gossip from '@kurrent/kurrentdb-client/generated/kurrentdb/protocols/v1/gossip_pb.js';
import shared from '@kurrent/kurrentdb-client/generated/kurrentdb/protocols/v1/shared_pb.js';
import streamsService from '@kurrent/kurrentdb-client/generated/kurrentdb/protocols/v1/streams_grpc_pb.js';
import streams from '@kurrent/kurrentdb-client/generated/kurrentdb/protocols/v1/streams_pb.js';

export { gossip, gossipService, shared, streams, streamsService };

export type RecordedEvent = streams.ReadResp.ReadEvent.RecordedEvent;

export function textOf(bytes: Uint8Array | undefined): string {
  if (bytes === undefined) return '';
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('utf8');
}

export function streamIdentifier(name: string): shared.StreamIdentifier {
  return new shared.StreamIdentifier().setStreamName(Buffer.from(name));
}

export function streamNameOf(event: RecordedEvent): string {
  return textOf(event.getStreamIdentifier()?.getStreamName_asU8());
}
