import type { Attempt } from './leader-connection.js';
import type { RecordedEvent, streams } from './protocol.js';

/** The answer to a request for one event. `expired` means a stream that has lost all it had. */
export async function lastEvent(
  { node, deadline }: Attempt,
  request: streams.ReadReq,
): Promise<RecordedEvent | 'not-found' | 'expired'> {
  let found: RecordedEvent | 'not-found' | 'expired' = 'expired';
  await node.read(request, { deadline }, (message) => {
    found = message.hasStreamNotFound() ? 'not-found' : (message.getEvent()?.getEvent() ?? found);
    return 'more';
  });
  return found;
}
