import * as z from 'zod';
import { softCapGate } from '../entitlements/soft-cap.js';
import { fieldMessages } from '../messages/en/field.js';
import { folderTags } from '../sharing/folders/folder-tags.js';
import { sharedViaField } from '../sharing/folders/shared-via.js';
import type { EntityType } from '../sync/entity-type.js';
import { failing, textField, uuidField } from '../sync/field-schemas.js';

const link = z
  .string()
  .max(2_000)
  .regex(/^[Hh][Tt][Tt][Pp][Ss]?:\/\/[^\s/?#\\]\S*$/, failing(fieldMessages.link));

const schema = z.looseObject({
  name: textField(1, 200),
  notes: z.string().optional(),
  tags: z.array(z.string()).optional(),
  links: z.array(link).optional(),
  overridesMoveId: uuidField.optional(),
  conflictOf: uuidField.optional(),
  /** Keeps it in a shared folder while no flow there uses it. */
  folderId: uuidField.optional(),
  sharedVia: sharedViaField,
});

export type Move = z.infer<typeof schema>;

/** On each of a user's moves that stands in for one from the catalog. */
export const OVERRIDE_TAG = 'move-override';

export const moveType: EntityType = {
  name: 'move',
  group: 'library',
  schema,
  onConflict: 'copy',
  tags: (data) => [
    ...(data.overridesMoveId === undefined ? [] : [OVERRIDE_TAG]),
    ...folderTags(data),
  ],
  gate: (request) => softCapGate(request, request.values.moveSoftCap),
  analytics: (data) => {
    const { tags = [], links = [], overridesMoveId = null, conflictOf = null } = data as Move;
    return {
      fields: { tagCount: tags.length, linkCount: links.length },
      ids: { overridesMoveId, conflictOf },
    };
  },
};
