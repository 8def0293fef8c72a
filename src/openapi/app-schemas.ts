import * as z from 'zod';
import { PROBLEMS } from '../../domain/error-codes.js';
import { flowType } from '../../domain/library/flow.js';
import { REGISTRY } from '../../domain/registry.js';
import { codeField, data, id, listOf, messageFields, named, time } from './named-schemas.js';

for (const { name, schema } of REGISTRY.values()) {
  named(`${name.charAt(0).toUpperCase()}${name.slice(1)}`, schema);
}

const meanings = Object.entries(PROBLEMS).map(
  ([code, [status, text]]) => [code, `${status}. ${text}`] as const,
);

named(
  'Problem',
  z.object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: codeField(Object.fromEntries(meanings)),
    detail: z.string(),
    ...messageFields,
    errors: z
      .array(z.object({ path: z.string(), message: z.string(), ...messageFields }))
      .optional(),
  }),
);

named('Health', z.object({ status: z.literal('ok') }));

const flowFacts = { id, revision: z.int(), readOnly: z.boolean(), folderId: id.nullable() };

named(
  'FlowList',
  listOf(
    z.object({
      ...flowFacts,
      name: z.string(),
      pinned: z.boolean(),
      conflictOf: id.nullable(),
      shareId: id.optional(),
      nodeCount: z.int(),
      updatedAt: time,
    }),
  ),
);
named('FlowDetail', flowType.schema.extend(flowFacts));

named(
  'Outline',
  listOf(
    data.describe('A path. docs/outline.md gives the fields of paths, nodes and messages.'),
  ).extend({
    name: z.string(),
    rootNodeId: z.string().nullable(),
    branchCap: z.int(),
    nodes: z.array(data),
    danglingNodeIds: z.array(z.string()),
    messages: z.array(data),
    messageCounts: z.record(z.string(), z.int()),
  }),
);

const cap = z.int().nullable().describe('Null when the plan has no cap.');

named(
  'Entitlements',
  z.object({
    planState: z.enum(['guest', 'free', 'trial', 'pro', 'pro_grace']),
    planUntil: time.nullable(),
    planSource: z.enum(['grant', 'subscription']).nullable(),
    subscription: z
      .object({ status: z.string().describe('docs/billing.md lists them.'), until: time })
      .nullable(),
    canPersist: z.boolean(),
    savedFlowCap: cap,
    savedFlows: z.int(),
    inboxCap: cap,
    shareLinkCap: cap,
    canPractice: z.boolean(),
    practiceCredits: cap,
    canPracticeInboxItems: z.boolean(),
    canUploadMedia: z.boolean(),
    mediaCapBytes: z.int(),
    branchCapPerMove: z.int(),
    gatingReasonCodes: z.array(z.string()),
  }),
);

named(
  'GateFacts',
  z.object({
    emailVerified: z.boolean(),
    oldestFlowIds: z.array(id).describe('Oldest first: the Free cap, and up to 50 more.'),
    values: z.record(z.string(), z.number().nullable()).describe('Null is no limit.'),
  }),
);

named(
  'FeedRecord',
  z.object({
    feedVersion: z.int(),
    eventId: id,
    type: z.string(),
    userId: z.string(),
    synthetic: z.boolean(),
    deviceId: z.string().nullable(),
    byParticipant: z.boolean(),
    oplogId: z.int().nullable(),
    telemetryId: z.int().nullable(),
    recordedAt: time,
    occurredAt: time.nullable(),
    resolution: z.string().nullable(),
    changes: z.array(
      z.object({
        entityType: z.string(),
        entityId: z.string(),
        revision: z.int(),
        kind: z.enum(['created', 'updated', 'deleted', 'restored', 'mirrored', 'evicted']),
        fields: data,
      }),
    ),
    fields: data,
    position: z.string(),
  }),
);
