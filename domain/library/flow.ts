import * as z from 'zod';
import { flowGate } from '../entitlements/flow-cap.js';
import { folderTags } from '../sharing/folders/folder-tags.js';
import { sharedViaField } from '../sharing/folders/shared-via.js';
import type { EntityType } from '../sync/entity-type.js';
import { textField, uuidField } from '../sync/field-schemas.js';
import { graphError } from './flow-graph.js';

const shortId = textField(1, 64);

const node = z.looseObject({
  id: shortId,
  moveId: uuidField,
  x: z.number().optional(),
  y: z.number().optional(),
});

const edge = z.looseObject({
  id: shortId,
  from: shortId,
  to: shortId,
  label: z.string().optional(),
  notes: z.string().optional(),
});

const schema = z.looseObject({
  name: textField(1, 200),
  notes: z.string().optional(),
  folderId: uuidField.optional(),
  pinned: z.boolean().optional(),
  rootNodeId: shortId.optional(),
  nodes: z.array(node).default([]),
  edges: z.array(edge).default([]),
  conflictOf: uuidField.optional(),
  sharedVia: sharedViaField,
});

export type Flow = z.infer<typeof schema>;

export const flowType: EntityType = {
  name: 'flow',
  group: 'library',
  schema,
  onConflict: 'copy',
  check: (data) => graphError(data as Flow),
  references: [
    {
      kind: 'uses',
      to: 'move',
      inUseCode: 'MOVE_IN_USE',
      ids: (data) =>
        (data as Flow).nodes.map(({ moveId }, at) => ({ id: moveId, path: `nodes[${at}].moveId` })),
    },
  ],
  tags: (data) => folderTags(data),
  gate: flowGate,
  gateReads: ['entitlement'],
  subset: { folder: 'folderId', pinned: 'pinned' },
  analytics: (data) => {
    const { nodes, edges, pinned = false, folderId = null, conflictOf = null } = data as Flow;
    return {
      fields: { nodeCount: nodes.length, edgeCount: edges.length, pinned },
      ids: { folderId, conflictOf },
    };
  },
};
