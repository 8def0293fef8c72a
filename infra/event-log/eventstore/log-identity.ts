import { randomUUID } from 'node:crypto';
import { FEED_START, type Position } from '../event-log.js';
import { CallFailure } from './failures.js';
import { lastEvent } from './last-event.js';
import type { Attempt } from './leader-connection.js';
import { isPosition, positionOf } from './positions.js';
import { appendRequest, lastOfStreamRequest } from './requests.js';

/** The one event of the identity stream, which is written before any other of its namespace. */
export interface Origin {
  readonly identity: string;
  /** Where the feed starts: all that the server held before is foreign. */
  readonly position: Position;
}

/** Undefined for a namespace that has never been used. */
export async function readOrigin(attempt: Attempt, stream: string): Promise<Origin | undefined> {
  const event = await lastEvent(attempt, lastOfStreamRequest(stream));
  if (event === 'not-found') return undefined;
  if (event === 'expired') throw new CallFailure('transient', 'The identity has expired.');
  // The protocol lets a stream read leave the position out, and then all of $all must be read.
  const position = isPosition(positionOf(event)) ? positionOf(event) : FEED_START;
  return { identity: `eventstore:${event.getId()?.getString()}`, position };
}

/** Of racing nodes, one writes the event and all read it. */
export async function settleOrigin(attempt: Attempt, stream: string): Promise<Origin> {
  let origin = await readOrigin(attempt, stream);
  if (origin === undefined) {
    const created = { id: randomUUID(), type: 'LOG_CREATED', data: '{}', metadata: '' };
    await attempt.node.append(appendRequest(stream, 0, [created]), attempt.deadline);
    origin = await readOrigin(attempt, stream);
  }
  // The winner's event causes a conflict as soon as it is written, but is read once replicated.
  if (origin === undefined) throw new CallFailure('transient', 'No identity to read yet.');
  return origin;
}
