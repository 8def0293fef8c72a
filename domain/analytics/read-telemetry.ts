import * as z from 'zod';
import { formatPath, type JsonObject } from '../json/json-value.js';
import { fieldMessages } from '../messages/en/field.js';
import { issueMessage } from '../messages/field-problem.js';
import type { Message } from '../messages/message.js';
import { timeField, uuidField } from '../sync/field-schemas.js';
import { TELEMETRY_EVENTS, TELEMETRY_NAMES, type TelemetryName } from './telemetry-events.js';

/** Digits and dots only, since anything freer could carry a user's words. */
const APP_VERSION = /^\d{1,9}(\.\d{1,9}){0,3}/;

export const telemetryEnvelope = z.object({
  id: uuidField,
  name: z.enum(TELEMETRY_NAMES),
  at: timeField,
  fields: z.looseObject({}).optional(),
});

export interface TelemetryEvent {
  readonly id: string;
  readonly name: TelemetryName;
  readonly at: string;
  readonly fields: JsonObject;
}

export type ReadEvent =
  | { readonly ok: true; readonly event: TelemetryEvent }
  | { readonly ok: false; readonly path: string; readonly message: Message };

/** Keeps of an event only what the allow-list names. Both the device and the server run it. */
export function readTelemetryEvent(raw: unknown, at: readonly (string | number)[]): ReadEvent {
  const refusal = (
    { issues: [issue] }: z.ZodError,
    value: unknown,
    ...inner: string[]
  ): ReadEvent => {
    const path = formatPath([...at, ...inner, ...(issue?.path ?? [])]);
    const message = issue ? issueMessage(issue, value, path) : fieldMessages.invalid({ path });
    return { ok: false, path, message };
  };
  const envelope = telemetryEnvelope.safeParse(raw);
  if (!envelope.success) return refusal(envelope.error, raw);
  const { name, fields: given = {} } = envelope.data;
  const fields = TELEMETRY_EVENTS[name].safeParse(given);
  if (!fields.success) return refusal(fields.error, given, 'fields');
  return { ok: true, event: { ...envelope.data, fields: fields.data } };
}

export function plainVersion(appVersion: string | undefined): string | null {
  return APP_VERSION.exec(appVersion ?? '')?.[0] ?? null;
}
