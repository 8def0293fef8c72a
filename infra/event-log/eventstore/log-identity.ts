import { randomUUID } from 'node:crypto';
import { CallFailure } from './failures.js';
import { lastEvent } from './last-event.js';
import type { Attempt } from './leader-connection.js';
import { appendRequest, lastOfStreamRequest } from './requests.js';

/** The identity is the id of the stream's one event. Of racing nodes, one writes and all read it. */
export async function settleIdentity(attempt: Attempt, stream: string): Promise<string> {
  let event = await lastEvent(attempt, lastOfStreamRequest(stream));
  if (event === 'not-found') {
    const created = { id: randomUUID(), type: 'LOG_CREATED', data: '{}', metadata: '' };
    await attempt.node.append(appendRequest(stream, 0, [created]), attempt.deadline);
    event = await lastEvent(attempt, lastOfStreamRequest(stream));
  }
  // The winner's event causes a conflict as soon as it is written, but is read once replicated.
  if (typeof event === 'string') throw new CallFailure('transient', 'No identity to read yet.');
  return `eventstore:${event.getId()?.getString()}`;
}
