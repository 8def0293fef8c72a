import { createCipheriv, createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Device } from './api.js';
import { newMove, op, type Ref } from './ops.js';

export const MIB = 1024 * 1024;
export const TUS = { 'tus-resumable': '1.0.0' };

export const sha256Of = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');

/** Bytes that begin as an MP4 file does, and that differ everywhere and for each seed. */
export function video(size: number, seed = 0): Buffer {
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  const bytes = noise.update(Buffer.alloc(size));
  bytes.write('ftypisom', 4);
  return bytes;
}

export function createUpload(device: Device, bytes: Uint8Array, headers: object = {}) {
  const metadata = `sha256 ${btoa(sha256Of(bytes))}`;
  return device.call('POST', '/v1/uploads', {
    headers: {
      ...TUS,
      'upload-length': `${bytes.length}`,
      'upload-metadata': metadata,
      ...headers,
    },
  });
}

export function patch(
  device: Device,
  uploadId: string,
  offset: number,
  body: Uint8Array,
  headers: object = {},
) {
  return device.call('PATCH', `/v1/uploads/${uploadId}`, {
    body,
    headers: {
      ...TUS,
      'upload-offset': `${offset}`,
      'content-type': 'application/offset+octet-stream',
      ...headers,
    },
  });
}

export const tus = (device: Device, method: string, uploadId: string) =>
  device.call(method, `/v1/uploads/${uploadId}`, { headers: TUS });

export async function upload(device: Device, bytes: Uint8Array): Promise<string> {
  const { uploadId } = (await createUpload(device, bytes)).body;
  expect((await patch(device, uploadId, 0, bytes)).status).toBe(204);
  return uploadId;
}

export function attach(uploadId: string, { entityType, entityId }: Ref, rest: object = {}) {
  const payload = { uploadId, attachTo: { entityType, entityId }, ...rest };
  return op('UPLOAD_MEDIA', { entityType: 'media', entityId: randomUUID() }, { payload });
}

/** Uploads a video and attaches it to a new move. */
export async function attached(device: Device, bytes: Uint8Array) {
  const move = newMove();
  const media = attach(await upload(device, bytes), move);
  expect((await device.push([move, media])).results[1].status).toBe('applied');
  return { ...media, move, uploadId: media['payload'].uploadId as string };
}

export async function download(device: Device, { entityId }: Ref, headers = {}, method = 'GET') {
  const path = `/v1/media/${entityId}/content`;
  const response = await device.api.fetch(method, path, { token: device.token, headers });
  const bytes = Buffer.from(await response.arrayBuffer());
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    bytes,
    sha256: sha256Of(bytes),
  };
}

export function filesOf({ env }: { env: Record<string, string> }, { userId }: { userId: string }) {
  const folder = join(env.HANDZ_DATA_DIR!, 'media', userId);
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}
