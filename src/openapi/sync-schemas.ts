import * as z from 'zod';
import { OP_ERRORS } from '../../domain/error-codes.js';
import { conflictType } from '../../domain/sync/conflict-type.js';
import { opTypesOf } from '../../domain/sync/action.js';
import { CONFLICT_POLICIES, GATES } from '../../domain/sync/op.js';
import { REGISTRY } from '../../domain/registry.js';
import { SERVER_EVENT_TYPES } from '../../domain/server-events.js';
import { codeField, data, id, listOf, messageFields, named, time } from './named-schemas.js';

const entityRef = { entityType: z.enum([...REGISTRY.keys()]), entityId: id };
const head = named('Head', z.object({ oplogId: z.int(), mark: z.string() }));

named(
  'Op',
  z.object({
    opId: id,
    opType: z.enum(opTypesOf(REGISTRY)),
    ...entityRef,
    baseRevision: z.int().optional().describe('Left out for an entity believed not to exist yet.'),
    payload: data
      .optional()
      .describe("For UPSERT, fields of the type's own schema. Null removes one."),
    dependsOnOpId: id.optional(),
    onConflict: z.enum(CONFLICT_POLICIES).optional(),
    createdAt: time.optional(),
    shareId: id.optional().describe('The `folderShare` whose owner decides the op.'),
  }),
  {
    opId: '0b0e5a3c-0000-4000-8000-000000000001',
    opType: 'UPSERT',
    entityType: 'move',
    entityId: '0b0e5a3c-0000-4000-8000-000000000002',
    payload: { name: 'Jab' },
  },
);

export const opError = named(
  'OpError',
  z.object({
    code: codeField(OP_ERRORS),
    message: z.string(),
    ...messageFields,
    path: z.string().optional(),
    gate: z.enum(GATES).optional(),
  }),
);

export const opResult = z.object({
  opId: z.string().nullable(),
  status: z.enum(['applied', 'conflict', 'rejected', 'blocked']),
  oplogId: z.int().optional(),
  revision: z.int().optional(),
  replayed: z.literal(true).optional(),
  resolution: z.string().optional(),
  conflictId: id.optional(),
  copyId: id.optional(),
  error: opError.optional(),
});

named('PushAnswer', z.object({ results: z.array(named('OpResult', opResult)), head }));

export const change = named(
  'Change',
  z.object({
    ...entityRef,
    revision: z.int(),
    data: data.nullable().describe("The entity's whole state, or null once deleted or evicted."),
    evicted: z.literal(true).optional(),
  }),
);

const origin = {
  oplogId: z.int(),
  type: z
    .string()
    .describe(`The op's type, or the server's own: ${SERVER_EVENT_TYPES.join(', ')}.`),
  deviceId: id.nullable(),
  authorId: id.optional().describe('The participant who sent the op.'),
  recordedAt: time,
};

export const event = named(
  'Event',
  z.object({ ...origin, eventId: id, opId: id, detail: data.optional(), changes: z.array(change) }),
);

named(
  'Page',
  z.object({
    events: z.array(event),
    cursor: z.string(),
    hasMore: z.boolean(),
    head,
    commands: z.array(z.object({ id, kind: z.string() })).optional(),
  }),
);

named(
  'Summary',
  z.object({
    head,
    pending: z.object({ events: z.int(), changes: z.int() }),
    entities: z.int(),
    digest: z.string(),
  }),
);

named('ChangeList', listOf(change));
named('VersionList', listOf(named('Version', change.extend(origin))));
named('DeletedList', listOf(change.extend({ deletedAt: time, lastData: data })));

const side = z.unknown().optional();
const conflict = conflictType.schema.extend({
  id,
  revision: z.int(),
  diff: z.array(
    z.object({
      path: z.string(),
      changedBy: z.enum(['server', 'incoming', 'both']),
      ancestor: side,
      server: side,
      incoming: side,
    }),
  ),
});
const version = data.nullable();

named('ConflictList', listOf(conflict));
named(
  'ConflictDetail',
  conflict.extend({
    versions: z.object({ ancestor: version, server: version, incoming: version, result: version }),
  }),
);
