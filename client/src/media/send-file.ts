import { sha256 as sha256Hash } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { mediaMessages } from '../../../domain/messages/en/media.js';
import type { Workspace } from '../account/workspace.js';
import { fail, hasCode } from '../client-error.js';
import { requireShape } from '../http/answers.js';
import { badAnswer, cancelled } from '../http/transport.js';
import type { FileSource } from './api.js';
import { updatePending, type Pending } from './pending-uploads.js';

export const UPLOADS = '/v1/uploads';
export const TUS = { 'tus-resumable': '1.0.0' };

const SMALLEST_CHUNK = 256 * 1024;
const LARGEST_CHUNK = 4 * 1024 * 1024;
/** A chunk that takes less is followed by a larger one, and one that takes more by a smaller. */
const CHUNK_MS = 4_000;
/** On top of the usual deadline: the server reads the whole file back before its last answer. */
const PATIENCE_MS = 60_000;
const MAX_RESTARTS = 3;

export interface Sending {
  readonly workspace: Workspace;
  readonly files: FileSource<never>;
  readonly signal: AbortSignal;
}

/** Sends what the server lacks of a file. Gives the upload's id once that can be attached. */
export async function sendFile(sending: Sending, pending: Pending): Promise<string> {
  const { workspace, signal } = sending;
  const { id, bytes } = pending;
  const sha256 = pending.sha256 ?? (await hashOf(sending, pending));
  await updatePending(workspace, id, { sha256, error: undefined });
  const headers = {
    ...TUS,
    'upload-length': String(bytes),
    'upload-metadata': `sha256 ${btoa(sha256)}`,
  };
  for (let restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
    // The server finds an upload by its content, so this also resumes one.
    const request = {
      path: UPLOADS,
      method: 'POST',
      headers,
      signal,
      waitMs: PATIENCE_MS,
    } as const;
    const answer = await workspace.session.send(request);
    requireShape(answer, { uploadId: 'string', offset: 'number', ready: 'boolean' });
    const { uploadId, offset, ready } = answer as {
      uploadId: string;
      offset: number;
      ready: boolean;
    };
    await updatePending(workspace, id, { uploadId, sentBytes: offset });
    if (ready) return uploadId;
    try {
      await sendFrom(sending, pending, uploadId, offset);
    } catch (error) {
      const moved = hasCode(error, 'UPLOAD_OFFSET_MISMATCH', 'NOT_FOUND');
      if (!moved || restarts === MAX_RESTARTS) throw error;
    }
  }
  throw badAnswer();
}

async function sendFrom(
  sending: Sending,
  pending: Pending,
  uploadId: string,
  from: number,
): Promise<void> {
  const { workspace, signal } = sending;
  for (let offset = from, size = SMALLEST_CHUNK; offset < pending.bytes;) {
    const bytes = await readChunk(sending, pending, offset, size);
    const began = workspace.clock.now();
    await workspace.session.send({
      path: `${UPLOADS}/${uploadId}`,
      method: 'PATCH',
      headers: {
        ...TUS,
        'upload-offset': String(offset),
        'content-type': 'application/offset+octet-stream',
      },
      bytes,
      signal,
      waitMs: PATIENCE_MS,
    });
    offset += bytes.length;
    await updatePending(workspace, pending.id, { sentBytes: offset });
    const quick = workspace.clock.now() - began < CHUNK_MS;
    size = quick ? Math.min(LARGEST_CHUNK, size * 2) : Math.max(SMALLEST_CHUNK, size / 2);
  }
}

async function hashOf(sending: Sending, pending: Pending): Promise<string> {
  const { files } = sending;
  if (files.sha256) return (await files.sha256(pending.id).catch(unreadable)).toLowerCase();
  const hash = sha256Hash.create();
  for (let offset = 0; offset < pending.bytes;) {
    const chunk = await readChunk(sending, pending, offset, SMALLEST_CHUNK);
    hash.update(chunk);
    offset += chunk.length;
  }
  return bytesToHex(hash.digest());
}

async function readChunk(
  { files, signal }: Sending,
  { id, bytes }: Pending,
  offset: number,
  size: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const length = Math.min(size, bytes - offset);
  const chunk = await files.read(id, offset, length).catch(() => undefined);
  if (signal.aborted) throw cancelled();
  return chunk && chunk.length > 0 && chunk.length <= length ? chunk : unreadable();
}

export function unreadable(): never {
  fail('FILE_UNREADABLE', mediaMessages.unreadable());
}
