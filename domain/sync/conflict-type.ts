import * as z from 'zod';
import type { JsonObject } from '../json/json-value.js';
import type { EntityType } from './entity-type.js';
import { timeField, uuidField } from './field-schemas.js';

/** A version that the log holds, one that it would otherwise lose, or a device's view of one. */
export type VersionRef =
  | { readonly entityId: string; readonly revision: number }
  | { readonly data: JsonObject | null }
  | { readonly afterOpId: string };

export const CHOICES = ['keepMine', 'keepTheirs', 'keepBoth', 'undo'] as const;

export type Choice = (typeof CHOICES)[number];

export const CONFLICT_STATUSES = ['open', 'automatic', 'resolved'] as const;

const logged = z.looseObject({ entityId: uuidField, revision: z.int() });

const versionRef = z.union([
  logged,
  z.looseObject({ data: z.looseObject({}).nullable() }),
  z.looseObject({ afterOpId: uuidField }),
]);

const schema = z.looseObject({
  entityType: z.string(),
  entityId: uuidField,
  opId: uuidField,
  deviceId: uuidField.nullable(),
  detectedAt: timeField,
  resolution: z.string(),
  status: z.enum(CONFLICT_STATUSES),
  copyId: uuidField.optional(),
  ancestor: versionRef.nullable(),
  server: logged,
  incoming: versionRef,
  result: logged,
  decision: z
    .looseObject({ choice: z.enum(CHOICES), at: timeField, wrote: z.array(logged) })
    .optional(),
});

export type LoggedVersion = { readonly entityId: string; readonly revision: number };

export type Conflict = {
  readonly entityType: string;
  readonly entityId: string;
  readonly opId: string;
  readonly deviceId: string | null;
  readonly detectedAt: string;
  readonly resolution: string;
  /** `open` awaits the user, `automatic` was settled by a policy, `resolved` by the user. */
  readonly status: (typeof CONFLICT_STATUSES)[number];
  readonly copyId?: string;
  readonly ancestor: VersionRef | null;
  readonly server: LoggedVersion;
  readonly incoming: VersionRef;
  readonly result: LoggedVersion;
  /** The user's choice, and the versions that it wrote, so that it can be undone. */
  readonly decision?: { choice: Choice; at: string; wrote: LoggedVersion[] };
};

export function conflictStatusTag(status: Conflict['status']): string {
  return `conflict-status/${status}`;
}

export function openConflictTag(entityType: string): string {
  return `open-conflict/${entityType}`;
}

export const conflictType: EntityType = {
  name: 'conflict',
  group: 'library',
  schema,
  serverWritten: true,
  tags: (data) => {
    const { status, entityType } = data as Conflict;
    return [conflictStatusTag(status), ...(status === 'open' ? [openConflictTag(entityType)] : [])];
  },
  analytics: (data) => {
    const { entityType, entityId, resolution, status, decision } = data as Conflict;
    return {
      fields: { entityType, resolution, status, choice: decision?.choice ?? null },
      ids: { entityId },
    };
  },
};
