import * as z from 'zod';
import type { EntityType } from '../sync/entity-type.js';
import { textField, timeField, uuidField } from '../sync/field-schemas.js';

const attachTo = z.object({ entityType: z.enum(['move', 'flow']), entityId: uuidField });
const name = textField(1, 200).optional();

export const uploadMediaSchema = z.object({ uploadId: uuidField, attachTo, name });

const mediaSchema = z.object({
  uploadId: uuidField,
  attachTo,
  name,
  bytes: z.int().min(1),
  sha256: z.string(),
  contentType: z.string(),
  attachedAt: timeField,
});

/** A private video. What it is attached to does not name it, so sharing that cannot reveal it. */
export type Media = z.infer<typeof mediaSchema>;

export const uploadTag = (uploadId: string): string => `upload/${uploadId}`;

export const mediaType: EntityType = {
  name: 'media',
  group: 'library',
  schema: mediaSchema.loose(),
  serverWritten: true,
  actions: ['UPLOAD_MEDIA', 'DELETE', 'RECOVER'],
  payloads: { UPLOAD_MEDIA: uploadMediaSchema },
  gateReads: ['entitlement'],
  tags: (data) => [uploadTag((data as Media).uploadId)],
  analytics: (data) => {
    const { bytes, contentType, attachTo } = data as Media;
    return { fields: { bytes, contentType, attachedTo: attachTo.entityType } };
  },
};
