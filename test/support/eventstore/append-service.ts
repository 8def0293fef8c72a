import type { sendUnaryData, ServerReadableStream } from '@grpc/grpc-js';
import { shared, streams, textOf } from '../../../infra/event-log/eventstore/protocol.js';
import type { ClusterState } from './cluster-state.js';
import { refusals, type Refusal } from './refusals.js';
import type { Expectation, NewEvent } from './transaction-log.js';

const MAX_APPEND_BYTES = 1024 * 1024;
const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

type AppendCall = ServerReadableStream<streams.AppendReq, streams.AppendResp>;

/** Streams.Append, on one node. `cut` drops that node's connections. */
export function appendService(cluster: ClusterState, node: number, cut: () => void) {
  function append(call: AppendCall, [first, ...proposals]: streams.AppendReq[]) {
    const options = first?.getOptions();
    if (options === undefined) throw refusals.invalidArgument('options');
    const stream = textOf(options.getStreamIdentifier()?.getStreamName_asU8());
    cluster.authorize(call.metadata, stream);
    const events = proposals.map(eventOf);
    if (events.reduce((sum, event) => sum + sizeOnDisk(event), 0) > MAX_APPEND_BYTES) {
      throw refusals.tooLarge(MAX_APPEND_BYTES);
    }
    cluster.route(node, call.metadata);
    cluster.counts.appends++;

    const fault = cluster.appendFaults.shift();
    if (fault === 'cut-before-storing') return cut();
    const result = cluster.log.write(stream, expectationOf(options), events);
    if (fault === 'cut-after-storing') return cut();
    if (fault === 'silent-after-storing') return;
    if (fault === 'timeout-after-storing') throw refusals.timeout();
    if (result.outcome === 'deleted') throw refusals.streamDeleted(stream);
    return answerWith(result.outcome, result.revision);
  }

  return (call: AppendCall, respond: sendUnaryData<streams.AppendResp>) => {
    const messages: streams.AppendReq[] = [];
    call.on('data', (message: streams.AppendReq) => messages.push(message));
    call.on('end', () => {
      if (call.cancelled) return;
      try {
        const answer = append(call, messages);
        if (answer) respond(null, answer);
      } catch (refusal) {
        respond(refusal as Refusal);
      }
    });
  };
}

function expectationOf(options: streams.AppendReq.Options): Expectation {
  if (options.hasAny()) return 'any';
  if (options.hasNoStream()) return -1n;
  if (options.hasRevision()) return BigInt(options.getRevision());
  throw refusals.invalidArgument('expected revision');
}

function eventOf(request: streams.AppendReq): NewEvent {
  const message = request.getProposedMessage();
  const id = message?.getId()?.getString().toLowerCase() ?? '';
  const type = message?.getMetadataMap().get('type');
  const contentType = message?.getMetadataMap().get('content-type');
  if (!message || !UUID.test(id) || !type || !contentType) throw refusals.invalidArgument('event');
  const bytes = { data: message.getData_asU8(), metadata: message.getCustomMetadata_asU8() };
  return { id, type, contentType, ...bytes };
}

function sizeOnDisk({ data, metadata, type }: NewEvent) {
  return data.length + metadata.length + 2 * type.length;
}

function answerWith(outcome: 'written' | 'wrong-version', revision: bigint) {
  const { Success, WrongExpectedVersion } = streams.AppendResp;
  const answer = new streams.AppendResp();
  if (outcome === 'written') {
    return answer.setSuccess(new Success().setCurrentRevision(String(revision)));
  }
  const wrong = new WrongExpectedVersion();
  if (revision < 0n) wrong.setCurrentNoStream(new shared.Empty());
  else wrong.setCurrentRevision(String(revision));
  return answer.setWrongExpectedVersion(wrong);
}
