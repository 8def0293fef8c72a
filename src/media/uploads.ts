import { createHash } from 'node:crypto';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { mayUpload } from '../../domain/media/attach-media.js';
import { MEDIA_LIMITS } from '../../domain/media/media-limits.js';
import { fateOf } from '../../domain/media/upload-fate.js';
import { videoTypeOf } from '../../domain/media/video-type.js';
import { mediaMessages as say } from '../../domain/messages/en/media.js';
import { Clock } from '../../infra/clock.js';
import type { MediaStore } from '../../infra/media/media-store.js';
import { openMediaStore } from '../../infra/media/open-media-store.js';
import { UploadParts } from '../../infra/media/upload-parts.js';
import * as rows from '../../infra/media/upload-rows.js';
import type { Content, Upload } from '../../infra/media/upload-rows.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Problem } from '../http/problem.js';
import { Settings } from '../settings/settings.js';

const CHECKED_AT_ONCE = 200;

/** An upload's life: reserved, checked against its hash, and removed once nothing needs it. */
@Injectable()
export class Uploads implements OnApplicationShutdown {
  readonly parts: UploadParts;
  private readonly store: MediaStore;
  private readonly verifying = new Map<string, Promise<string>>();

  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.store = openMediaStore(settings);
    this.parts = new UploadParts(database, this.store, clock);
  }

  onApplicationShutdown(): void {
    this.store.close();
  }

  async requirePro(userId: string): Promise<void> {
    const facts = { userId, values: this.settings.productValues, now: this.clock.now() };
    if (await this.heads.read(userId, (state) => mayUpload({ ...facts, state }))) return;
    throw new Problem('PRO_REQUIRED', say.proRequired());
  }

  async own(userId: string, id: string): Promise<Upload> {
    const upload = await rows.findUpload(this.database, userId, id);
    if (upload === undefined) throw new Problem('NOT_FOUND');
    return upload;
  }

  /** Without what deleted videos have freed. */
  async list(userId: string): Promise<Upload[]> {
    await this.settle(userId);
    return rows.uploadsOf(this.database, userId);
  }

  /** Asking again for the same content gives the same upload, however far that has come. */
  async reserve(userId: string, content: Content): Promise<Upload> {
    const capBytes = this.settings.productValues.mediaCapBytes;
    const attempt = (): ReturnType<typeof rows.reserveUpload> =>
      rows.reserveUpload(this.database, userId, content, { capBytes, now: this.clock.now() });
    // An op that was applied earlier must not end the hold that begins here.
    await this.settle(userId, content);
    let upload = await attempt();
    if (typeof upload === 'string') upload = await this.settle(userId).then(attempt);
    await this.parts.clearFor(userId);
    if (typeof upload !== 'string') return upload;
    const cap = MEDIA_LIMITS.videos;
    throw new Problem(
      'MEDIA_CAP_REACHED',
      upload === 'full' ? say.capReached() : say.tooMany({ cap }),
    );
  }

  /** No answer shows an upload as whole before this, so one that a crash interrupted is checked too. */
  async verified(upload: Upload): Promise<Upload> {
    const { id } = upload;
    if (upload.received < upload.bytes || upload.contentType !== null) return upload;
    const check =
      this.verifying.get(id) ?? this.verify(upload).finally(() => this.verifying.delete(id));
    this.verifying.set(id, check);
    return { ...upload, contentType: await check };
  }

  async terminate(upload: Upload): Promise<void> {
    const { database } = this;
    await rows.removeIfUnready(database, upload.id);
    await rows.endHold(database, upload.id);
    await this.settle(upload.userId, upload);
    if (await rows.findUpload(database, upload.userId, upload.id))
      throw new Problem('UPLOAD_IN_USE');
  }

  /** Removes those of a user's uploads that nothing needs, as the head of their log has it. */
  async settle(userId: string, only?: Content): Promise<void> {
    const now = this.clock.now();
    const all = await rows.uploadsToCheck(this.database, userId, only);
    while (all.length > 0) {
      const some = all.splice(0, CHECKED_AT_ONCE);
      const fates = await this.heads.read(userId, (state) =>
        some.map((upload) => [upload, fateOf(state, upload, now)] as const),
      );
      for (const [upload, fate] of fates) await rows.applyFate(this.database, upload, fate);
    }
  }

  /** It reads the bytes back, so the hash is of what is stored and not of what was sent. */
  private async verify({ id, bytes, sha256 }: Upload): Promise<string> {
    const hash = createHash('sha256');
    let contentType: string | undefined;
    for await (const chunk of this.parts.read(id, { start: 0, end: bytes })) {
      contentType ??= videoTypeOf(chunk);
      hash.update(chunk);
    }
    if (contentType === undefined || hash.digest('hex') !== sha256) {
      await rows.removeUpload(this.database, { id });
      throw new Problem('CHECKSUM_MISMATCH');
    }
    await rows.markReady(this.database, id, contentType);
    return contentType;
  }
}
