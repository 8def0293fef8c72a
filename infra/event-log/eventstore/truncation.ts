import { randomUUID } from 'node:crypto';
import { CallFailure } from './failures.js';
import { lastEvent } from './last-event.js';
import type { Attempt } from './leader-connection.js';
import { textOf } from './protocol.js';
import { appendRequest, lastOfStreamRequest } from './requests.js';

/** The server marks a soft delete by truncating before the largest 64-bit revision. */
const SOFT_DELETED = 2 ** 63;
const MAX_RACES = 10;

interface StreamMetadata {
  /** How many times it has been written. */
  readonly versions: number;
  readonly fields: Record<string, unknown>;
  readonly truncatedBefore: number;
}

export async function isSoftDeleted(attempt: Attempt, stream: string): Promise<boolean> {
  return (await metadataOf(attempt, stream)).truncatedBefore >= SOFT_DELETED;
}

/** Only ever moves the mark forwards, since moving it back would show erased events again. */
export async function truncate(attempt: Attempt, stream: string, revision: number): Promise<void> {
  for (let races = 0; races < MAX_RACES; races++) {
    const { versions, fields, truncatedBefore } = await metadataOf(attempt, stream);
    if (truncatedBefore >= revision) return;
    const data = JSON.stringify({ ...fields, $tb: revision });
    const event = { id: randomUUID(), type: '$metadata', data, metadata: '' };
    const request = appendRequest(`$$${stream}`, versions, [event]);
    if ((await attempt.node.append(request, attempt.deadline)).hasSuccess()) return;
  }
  throw new CallFailure('transient', "The stream's metadata kept changing.");
}

async function metadataOf(attempt: Attempt, stream: string): Promise<StreamMetadata> {
  const event = await lastEvent(attempt, lastOfStreamRequest(`$$${stream}`));
  if (typeof event === 'string') return { versions: 0, fields: {}, truncatedBefore: 0 };
  const fields = parseFields(textOf(event.getData_asU8()));
  return {
    versions: Number(event.getStreamRevision()) + 1,
    fields,
    truncatedBefore: typeof fields.$tb === 'number' ? fields.$tb : 0,
  };
}

/** The server too takes metadata that is not JSON for none. */
function parseFields(text: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(text) as Record<string, unknown>) };
  } catch {
    return {};
  }
}
