import type { ByteRange } from '../../domain/media/byte-range.js';

/** A user's id and a part's. Nothing else is ever a path in the folder or a key in the bucket. */
export const PART_KEY = /^[0-9a-f-]{36}\/[0-9a-f-]{36}$/;

/** Holds the parts of uploads: files of a few megabytes that are written once. */
export interface MediaStore {
  /** Resolves once the bytes would outlast a power cut. */
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** Exactly that range, or a `MediaStoreError`. */
  get(key: string, range: ByteRange): Promise<Buffer>;
  remove(key: string): Promise<void>;
  removeUser(userId: string): Promise<void>;
  close(): void;
}

/** `code` is one such as `ENOSPC` or `AccessDenied`, and `missing` for bytes that are gone. */
export class MediaStoreError extends Error {
  override readonly name = 'MediaStoreError';

  constructor(readonly code: string) {
    super(`The media store failed (${code}).`);
  }
}

export function storeFailure(cause: unknown): never {
  if (cause instanceof MediaStoreError) throw cause;
  const { code, name } = cause as { code?: unknown; name?: unknown };
  const reason = String(code ?? name);
  throw new MediaStoreError(['NoSuchKey', 'ENOENT'].includes(reason) ? 'missing' : reason);
}

export interface S3Settings {
  readonly bucket: string;
  readonly region: string;
  readonly endpoint: string | undefined;
  /** Without them, the AWS SDK looks for a role. */
  readonly credentials: { accessKeyId: string; secretAccessKey: string } | undefined;
}
