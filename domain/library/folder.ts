import * as z from 'zod';
import { softCapGate } from '../entitlements/soft-cap.js';
import { sharedViaField } from '../sharing/folders/shared-via.js';
import type { EntityType } from '../sync/entity-type.js';
import { textField, uuidField } from '../sync/field-schemas.js';

/** Deleting one changes nothing else: what names it counts as top level until it is restored. */
export const folderType: EntityType = {
  name: 'folder',
  group: 'library',
  schema: z.looseObject({
    name: textField(1, 200),
    parentId: uuidField.optional(),
    conflictOf: uuidField.optional(),
    sharedVia: sharedViaField,
  }),
  references: [{ kind: 'parent', to: 'folder', field: 'parentId' }],
  gate: (request) => softCapGate(request, request.values.folderSoftCap),
  analytics: ({ parentId = null, conflictOf = null }) => ({ ids: { parentId, conflictOf } }),
};
