import * as z from 'zod';
import type { Upload } from '../../infra/media/upload-rows.js';
import { id, named, time } from '../openapi/named-schemas.js';

const upload = named(
  'Upload',
  z.object({
    uploadId: id,
    sha256: z.string(),
    bytes: z.int(),
    offset: z.int().describe('How many bytes are stored.'),
    ready: z.boolean().describe('It is whole and matches its hash, so it can be attached.'),
  }),
);
export const usageSchema = named(
  'MediaUsage',
  z.object({ usedBytes: z.int(), capBytes: z.int(), uploads: z.array(upload) }),
);
export const playbackSchema = named('Playback', z.object({ path: z.string(), expiresAt: time }));
named('Video', z.string().meta({ format: 'binary' }));

export type UploadView = z.infer<typeof upload>;
export type MediaUsage = z.infer<typeof usageSchema>;
export type Playback = z.infer<typeof playbackSchema>;

export function uploadView({ id, sha256, bytes, received, contentType }: Upload): UploadView {
  return { uploadId: id, sha256, bytes, offset: received, ready: contentType !== null };
}
