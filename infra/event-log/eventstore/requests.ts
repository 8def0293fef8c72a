import type { Position } from '../event-log.js';
import { offsetsOf } from './positions.js';
import { shared, streamIdentifier, streams } from './protocol.js';

const { Options } = streams.ReadReq;
const { FORWARDS, BACKWARDS } = Options.ReadDirection;
/** How many records the server looks through in one step of a filtered read. */
const SEARCH_WINDOW = 250;

export interface ProposedEvent {
  readonly id: string;
  readonly type: string;
  readonly data: string;
  readonly metadata: string;
}

/** `length` is how many events the stream must have had so far. */
export function appendRequest(
  stream: string,
  length: number,
  events: readonly ProposedEvent[],
): streams.AppendReq[] {
  const options = new streams.AppendReq.Options().setStreamIdentifier(streamIdentifier(stream));
  if (length === 0) options.setNoStream(new shared.Empty());
  else options.setRevision(String(length - 1));
  const proposals = events.map(({ id, type, data, metadata }) => {
    const message = new streams.AppendReq.ProposedMessage()
      .setId(new shared.UUID().setString(id))
      .setData(Buffer.from(data))
      .setCustomMetadata(Buffer.from(metadata));
    message.getMetadataMap().set('type', type).set('content-type', 'application/json');
    return new streams.AppendReq().setProposedMessage(message);
  });
  return [new streams.AppendReq().setOptions(options), ...proposals];
}

export function streamRequest(stream: string, revision: number, count: number): streams.ReadReq {
  const from = inStream(stream).setRevision(String(revision));
  return request(unfiltered(FORWARDS, count).setStream(from));
}

export function lastOfStreamRequest(stream: string): streams.ReadReq {
  return request(unfiltered(BACKWARDS, 1).setStream(inStream(stream).setEnd(new shared.Empty())));
}

export function lastOfAllRequest(): streams.ReadReq {
  return request(unfiltered(BACKWARDS, 1).setAll(inAll('end')));
}

/** Includes the event at `from`, if there is one. */
export function feedRequest(prefix: string, from: Position, count: number): streams.ReadReq {
  return request(filtered(prefix, from).setCount(String(count)));
}

/** Leaves out the event at `after`. */
export function subscriptionRequest(prefix: string, after: Position): streams.ReadReq {
  return request(filtered(prefix, after).setSubscription(new Options.SubscriptionOptions()));
}

export function liveSubscriptionRequest(prefix: string): streams.ReadReq {
  return subscriptionRequest(prefix, 'end');
}

function request(options: streams.ReadReq.Options): streams.ReadReq {
  options.setUuidOption(new Options.UUIDOption().setString(new shared.Empty()));
  return new streams.ReadReq().setOptions(options);
}

function unfiltered(
  direction: streams.ReadReq.Options.ReadDirection,
  count: number,
): streams.ReadReq.Options {
  return new Options()
    .setReadDirection(direction)
    .setCount(String(count))
    .setNoFilter(new shared.Empty());
}

function filtered(prefix: string, from: Position): streams.ReadReq.Options {
  const filter = new Options.FilterOptions()
    .setStreamIdentifier(new Options.FilterOptions.Expression().setPrefixList([prefix]))
    .setMax(SEARCH_WINDOW)
    .setCheckpointintervalmultiplier(1);
  return new Options().setReadDirection(FORWARDS).setAll(inAll(from)).setFilter(filter);
}

function inStream(stream: string): streams.ReadReq.Options.StreamOptions {
  return new Options.StreamOptions().setStreamIdentifier(streamIdentifier(stream));
}

function inAll(position: Position): streams.ReadReq.Options.AllOptions {
  const all = new Options.AllOptions();
  if (position === 'end') return all.setEnd(new shared.Empty());
  if (position === '') return all.setStart(new shared.Empty());
  const { commit, prepare } = offsetsOf(position);
  return all.setPosition(
    new Options.Position().setCommitPosition(commit).setPreparePosition(prepare),
  );
}
