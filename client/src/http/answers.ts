import { isJsonObject, type Json, type JsonObject } from '../../../domain/json/json-value.js';
import type { SyncEvent } from '../../../domain/log/event.js';
import type { MarkedHead } from '../../../domain/log/mark.js';
import type { Result } from '../queue/record-results.js';
import { badAnswer } from './transport.js';

export interface PullPage {
  readonly events: readonly SyncEvent[];
  readonly cursor: string;
  readonly hasMore: boolean;
  readonly commands?: unknown;
  readonly head: MarkedHead;
}

export interface PushAnswer {
  readonly results: readonly Result[];
  readonly head: MarkedHead;
}

export interface Summary {
  readonly head: MarkedHead;
  readonly entities: number;
  readonly digest: string;
}

type Shape = Readonly<Record<string, 'string' | 'number' | 'boolean' | 'object'>>;

/** Checks what the client relies on, and lets through all that a newer server may add. */
export function requireShape(value: Json | undefined, shape: Shape): JsonObject {
  const fits = ([key, type]: [string, string]): boolean =>
    typeof (value as JsonObject)[key] === type;
  if (!isJsonObject(value) || !Object.entries(shape).every(fits)) throw badAnswer();
  return value;
}

export function requireList(value: Json | undefined, shape: Shape): JsonObject[] {
  if (!Array.isArray(value)) throw badAnswer();
  return value.map((item) => requireShape(item, shape));
}

const HEAD: Shape = { oplogId: 'number', mark: 'string' };
const EVENT: Shape = { oplogId: 'number', eventId: 'string', recordedAt: 'string' };
const CHANGE: Shape = {
  entityType: 'string',
  entityId: 'string',
  revision: 'number',
  data: 'object',
};

export function readPage(json: JsonObject): PullPage {
  requireShape(requireShape(json, { cursor: 'string', hasMore: 'boolean' }).head, HEAD);
  for (const event of requireList(json.events, EVENT)) requireList(event.changes, CHANGE);
  return json as unknown as PullPage;
}

/** Only an answer with a result for each op, by its id, can clear any of them. */
export function readPushAnswer(json: JsonObject, ops: readonly { opId: string }[]): PushAnswer {
  requireShape(json.head, HEAD);
  const results = requireList(json.results, { status: 'string' });
  ops.forEach(({ opId }, index) => {
    const result = results[index];
    if (result?.opId !== opId) throw badAnswer();
    const accepted = result.status === 'applied' || result.status === 'conflict';
    if (accepted) requireShape(result, { oplogId: 'number' });
    else if (result.error) requireShape(result.error, { code: 'string', message: 'string' });
  });
  return json as unknown as PushAnswer;
}

export function readSummary(json: JsonObject): Summary {
  requireShape(requireShape(json, { entities: 'number', digest: 'string' }).head, HEAD);
  return json as unknown as Summary;
}
