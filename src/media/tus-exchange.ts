import type { Readable } from 'node:stream';
import { DataStore, Metadata, Server, Upload as TusUpload, type Locker } from '@tus/server';
import { mediaMessages as say } from '../../domain/messages/en/media.js';
import { OffsetMovedError } from '../../infra/media/upload-parts.js';
import type { Upload } from '../../infra/media/upload-rows.js';
import { Problem } from '../http/problem.js';
import type { Uploads } from './uploads.js';

/** The offset moves by compare-and-set in the database, which holds across nodes as no lock here would. */
const NO_LOCKS: Locker = {
  newLock: () => ({ lock: () => Promise.resolve(), unlock: () => Promise.resolve() }),
};

/** The library's store for one request. It can reach no upload but the caller's own. */
class OneUpload extends DataStore {
  override extensions = ['creation', 'termination'];

  constructor(
    private readonly uploads: Uploads,
    public upload: Upload | undefined,
  ) {
    super();
  }

  override getUpload(): Promise<TusUpload> {
    const { id, bytes, received, sha256 } = this.upload as Upload;
    return Promise.resolve(
      new TusUpload({ id, size: bytes, offset: received, metadata: { sha256 } }),
    );
  }

  override async write(chunks: Readable): Promise<number> {
    const upload = this.upload as Upload;
    const received = await this.uploads.parts.append(upload, chunks);
    this.upload = await this.uploads.verified({ ...upload, received });
    return received;
  }

  override remove(): Promise<void> {
    return this.uploads.terminate(this.upload as Upload);
  }
}

export interface Exchange {
  readonly uploads: Uploads;
  readonly userId: string;
  readonly path: string;
  /** The one that the request names. */
  readonly upload: Upload | undefined;
  readonly capBytes: number;
}

/** Answers one tus request. A failure is thrown, to be answered as every other route's are. */
export async function exchange(
  request: Request,
  { uploads, userId, path, upload, capBytes }: Exchange,
): Promise<{ response: Response; upload: Upload | undefined }> {
  const sha256 = request.method === 'POST' ? hashIn(request.headers.get('upload-metadata')) : '';
  const datastore = new OneUpload(uploads, upload);
  let failure: unknown;
  const server = new Server({
    path,
    datastore,
    locker: NO_LOCKS,
    relativeLocation: true,
    // Only to announce it. A larger upload is refused as any other that does not fit.
    maxSize: request.method === 'OPTIONS' ? capBytes : undefined,
    namingFunction: async ({ headers }) => {
      const bytes = Number(headers.get('upload-length'));
      datastore.upload = await uploads.verified(await uploads.reserve(userId, { sha256, bytes }));
      return datastore.upload.id;
    },
    onResponseError: (_, error) => {
      failure = error;
      return { status_code: 'status_code' in error ? error.status_code : 500, body: '' };
    },
  });
  const response = await server.handleWeb(request);
  if (response.ok) return { response, upload: datastore.upload };
  if (failure instanceof OffsetMovedError || response.status === 409) {
    throw new Problem('UPLOAD_OFFSET_MISMATCH');
  }
  if (response.status === 413) throw new Problem('BODY_TOO_LARGE', say.pastEnd());
  throw response.status === 500 ? failure : new Problem('BAD_REQUEST');
}

function hashIn(header: string | null): string {
  const path = 'Upload-Metadata';
  let sha256: string | undefined;
  try {
    sha256 = Metadata.parse(header ?? '').sha256?.trim();
  } catch {
    throw Problem.invalid({ path, message: say.badHeader({ name: path }) });
  }
  if (sha256 && /^[0-9a-f]{64}$/i.test(sha256)) return sha256.toLowerCase();
  throw Problem.invalid({ path, message: say.needsHash() });
}
