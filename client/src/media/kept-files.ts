import { mediaMessages } from '../../../domain/messages/en/media.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import { fail } from '../client-error.js';
import type { LocalDatabase } from '../store/local-database.js';
import type { FileSource } from './api.js';
import { neededFiles } from './pending-uploads.js';

/** A copy is made before its record and removed after it, so a crash leaves only spare files. */
export class KeptFiles<Picked> {
  private readonly arriving = new Set<string>();

  constructor(
    private readonly files: FileSource<Picked>,
    private readonly database: LocalDatabase,
  ) {}

  async keep(picked: Picked, id: string, record: () => Promise<void>): Promise<void> {
    this.arriving.add(id);
    try {
      await this.files.keep(picked, id).catch(() => fail('FILE_NOT_KEPT', mediaMessages.notKept()));
      await record();
    } catch (error) {
      await this.files.remove(id).catch(() => undefined);
      throw error;
    } finally {
      this.arriving.delete(id);
    }
  }

  /** Removes the copies that no record names. One that cannot go now goes the next time. */
  async tidy(): Promise<void> {
    try {
      const ids = (await this.files.list()).filter(
        (id) => parseUuid(id) === id && !this.arriving.has(id),
      );
      const needed = await this.database.read(neededFiles);
      for (const id of ids) if (!needed.has(id)) await this.files.remove(id);
    } catch {
      return;
    }
  }
}
