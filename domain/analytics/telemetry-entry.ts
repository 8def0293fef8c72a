import type { JsonObject } from '../json/json-value.js';
import type { OpResult } from '../sync/op.js';

export const ACCOUNT_CREATED = 'ACCOUNT_CREATED';
export const GATE_HIT = 'GATE_HIT';

/** Something that analysts count and that changes no entity. It is kept beside the log. */
export interface TelemetryEntry {
  readonly userId: string;
  /** With the user and the type, it makes a repeat harmless. */
  readonly id: string;
  readonly type: string;
  readonly deviceId: string | null;
  readonly recordedAt: number;
  readonly occurredAt: number | null;
  readonly fields: JsonObject;
}

export type Sender = Pick<TelemetryEntry, 'userId' | 'deviceId'>;

export function signupEntry(userId: string, recordedAt: number): TelemetryEntry {
  const blank = { deviceId: null, occurredAt: null, fields: {} };
  return { userId, id: userId, type: ACCOUNT_CREATED, recordedAt, ...blank };
}

/** One entry for each op that a gate refused. It has the op's id, so a resent op counts once. */
export function gateHitEntries(
  { userId, deviceId }: Sender,
  results: readonly OpResult[],
  recordedAt: number,
): TelemetryEntry[] {
  return results.flatMap(({ opId, error }) => {
    if (opId === null || error?.gate === undefined) return [];
    const fields = { reasonCode: error.code, gate: error.gate };
    return { userId, id: opId, type: GATE_HIT, deviceId, recordedAt, occurredAt: null, fields };
  });
}
