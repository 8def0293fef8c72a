import {
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import type { ByteRange } from '../../domain/media/byte-range.js';
import { MediaStoreError, storeFailure, type MediaStore, type S3Settings } from './media-store.js';

const PREFIX = 'media/';
/** For one call, with the SDK's own retries and the answer's body. */
const CALL_TIMEOUT_MS = 20_000;
const PARALLEL_REMOVALS = 16;

export class S3Store implements MediaStore {
  private readonly client: S3Client;
  private readonly bucket: string;

  constructor({ bucket, region, endpoint, credentials }: S3Settings) {
    this.bucket = bucket;
    // On Node 20 it warns, outside our log's format, about later releases than the pinned one.
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
    this.client = new S3Client({
      region,
      endpoint,
      // The SDK writes to the object that it is given.
      credentials: credentials && { ...credentials },
      forcePathStyle: endpoint !== undefined,
      // Not every compatible server knows AWS's newer checksums, and each upload has its own.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    });
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    const command = new PutObjectCommand({ ...this.object(key), Body: bytes });
    await inTime((options) => this.client.send(command, options));
  }

  get(key: string, { start, end }: ByteRange): Promise<Buffer> {
    const command = new GetObjectCommand({
      ...this.object(key),
      Range: `bytes=${start}-${end - 1}`,
    });
    return inTime(async (options) => {
      const bytes = await (await this.client.send(command, options)).Body?.transformToByteArray();
      if (bytes?.length !== end - start) throw new MediaStoreError('missing');
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    });
  }

  async remove(key: string): Promise<void> {
    await inTime((options) => this.client.send(new DeleteObjectCommand(this.object(key)), options));
  }

  async removeUser(userId: string): Promise<void> {
    const page = { Bucket: this.bucket, Prefix: `${PREFIX}${userId}/`, MaxKeys: PARALLEL_REMOVALS };
    for (;;) {
      const { Contents = [] } = await inTime((options) =>
        this.client.send(new ListObjectsV2Command(page), options),
      );
      if (Contents.length === 0) return;
      await Promise.all(Contents.map(({ Key = '' }) => this.remove(Key.slice(PREFIX.length))));
    }
  }

  close(): void {
    this.client.destroy();
  }

  private object(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: PREFIX + key };
  }
}

async function inTime<T>(call: (options: { abortSignal: AbortSignal }) => Promise<T>): Promise<T> {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), CALL_TIMEOUT_MS);
  try {
    return await call({ abortSignal: deadline.signal });
  } catch (error) {
    return storeFailure(error);
  } finally {
    clearTimeout(timer);
  }
}
