import { streams, textOf } from '../../../infra/event-log/eventstore/protocol.js';
import type { ClusterState } from './cluster-state.js';
import { readAll, subscribeToAll } from './read-all.js';
import { ReadReply, type ReadCall } from './read-reply.js';
import { refusals } from './refusals.js';
import { firstIndex } from './transaction-log.js';

type Options = streams.ReadReq.Options;

const { BACKWARDS } = streams.ReadReq.Options.ReadDirection;

/** Streams.Read, on one node. Reads backwards start only from the end. */
export function readService(cluster: ClusterState, node: number) {
  async function read(reply: ReadReply) {
    const { request, metadata } = reply.call;
    const options = request.getOptions();
    if (!options?.hasUuidOption()) throw refusals.invalidArgument('uuidOption');
    if (!options.hasFilter() && !options.hasNoFilter()) throw refusals.invalidArgument('filter');
    const name = options.getStream()?.getStreamIdentifier()?.getStreamName_asU8();
    const stream = options.hasAll() ? '$all' : textOf(name);
    cluster.authorize(metadata, stream);
    // The server checks for the leader only when it reads, which a live subscription never does.
    const role =
      options.hasSubscription() && options.getAll()?.hasEnd()
        ? 'leader'
        : cluster.route(node, metadata);
    // The worst that lag can do: a follower that has heard of nothing yet.
    if (role === 'follower') return options.hasAll() ? undefined : reply.notFound(stream);
    if (options.hasSubscription()) {
      if (!options.hasAll()) throw refusals.invalidArgument('subscription');
      return subscribeToAll(cluster, options, reply);
    }
    if (options.hasAll() && options.getReadDirection() !== BACKWARDS) {
      return readAll(cluster, options, reply);
    }
    return readEvents(stream, options, reply);
  }

  async function readEvents(stream: string, options: Options, reply: ReadReply) {
    const events = options.hasAll() ? cluster.log.all : cluster.log.readable(stream);
    if (events === 'deleted') throw refusals.streamDeleted(stream);
    if (events === 'not-found') return reply.notFound(stream);
    const count = Number(options.getCount());
    const from = BigInt(options.getStream()?.getRevision() ?? 0);
    const first = firstIndex(events, ({ revision }) => revision >= from);
    const page =
      options.getReadDirection() === BACKWARDS
        ? events.slice(-count).reverse()
        : events.slice(first, first + count);
    const withPosition = options.hasAll() || cluster.streamReadsHavePositions;
    for (const event of page) await reply.event(event, withPosition);
  }

  return (call: ReadCall) => {
    read(new ReadReply(call, cluster.counts)).then(
      () => call.end(),
      (refusal: unknown) => call.emit('error', refusal),
    );
  };
}
