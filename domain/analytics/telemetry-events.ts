import * as z from 'zod';
import { GATE_TYPES, type ReasonCode } from '../entitlements/reason-code.js';
import { NOTIFICATION_TYPES, SUPPRESSED_REASONS } from '../notifications/notification-types.js';
import { CHOICES } from '../sync/conflict-type.js';
import { timeField, uuidField } from '../sync/field-schemas.js';

export const TELEMETRY_LIMITS = {
  eventsPerRequest: 100,
  backdatedDays: 30,
  keptDays: 400,
} as const;

export const SURFACES = [
  'flow_save',
  'practice_start',
  'upload',
  'share',
  'inbox',
  'other',
] as const;

const count = z.int().min(0);
const cap = count.nullable().optional();
const planState = z.enum(['guest', 'free', 'trial', 'pro', 'pro_grace']);
const surface = z.enum(SURFACES);
const step = z.object({ surface: surface.optional() });

/** The largest power of ten that is not above the count, so that no exact size is kept. */
export const bucket = (size: number): number => (size < 1 ? 0 : 10 ** Math.floor(Math.log10(size)));

const bucketed = count.overwrite(bucket);

/**
 * All that a device may report. No field takes free text, an unlisted field is dropped, and
 * analysts see each UUID as a pseudonym.
 */
export const TELEMETRY_EVENTS = {
  entitlement_snapshot_loaded: z.object({
    planState,
    creditsRemaining: cap,
    caps: z.object({ savedFlows: cap, inbox: cap, shareLinks: cap, mediaBytes: cap }).optional(),
  }),
  gate_shown: z.object({
    reasonCode: z.enum(Object.keys(GATE_TYPES) as ReasonCode[]),
    planState,
    surface,
  }),
  upgrade_clicked: z.object({ surface, planState }),
  trial_started: step,
  purchase_started: step,
  purchase_success: step,
  purchase_failed: step,
  restore_clicked: step,
  restore_success: step,
  restore_failed: step,
  credit_spent: z.object({ flowId: uuidField, sessionId: uuidField }),
  downgrade_detected: z.object({
    previousPlan: planState,
    newPlan: planState,
    hasOverCapFlows: z.boolean(),
  }),
  sync_health: z.object({ queueLength: bucketed, retries: count, permanentFailures: count }),
  storage_snapshot: z.object({ bytes: bucketed }),
  upload_finished: z.object({ succeeded: z.boolean(), bytes: count }),
  conflict_resolved: z.object({ choice: z.enum(CHOICES) }),
  notification_logged: z.object({
    typeId: z.enum(NOTIFICATION_TYPES),
    channel: z.enum(['local', 'push', 'in_app']),
    outcome: z.enum(['sent', 'suppressed', 'opened', 'acted']),
    scheduledFor: timeField.nullable().optional(),
    suppressedReason: z.enum(SUPPRESSED_REASONS).nullable().optional(),
    flowId: uuidField.optional(),
    planId: uuidField.optional(),
    importId: uuidField.optional(),
  }),
};

export type TelemetryName = keyof typeof TELEMETRY_EVENTS;

export type TelemetryFields<Name extends TelemetryName> = z.input<(typeof TELEMETRY_EVENTS)[Name]>;

export const TELEMETRY_NAMES = Object.keys(TELEMETRY_EVENTS) as TelemetryName[];
