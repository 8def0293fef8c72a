import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { open, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { ignoring } from '../data-folder/error-code.js';
import { syncFolder } from '../data-folder/sync-folder.js';
import { StartupError } from '../startup-error.js';
import {
  FORMAT,
  FORMAT_VERSION,
  LINE_BYTES,
  noCounts,
  type Entry,
  type Header,
  type Trailer,
} from './archive-format.js';
import { fileRefusal } from './file-refusal.js';

/** Fills a file beside the target, so that the target is only ever a whole archive. */
export class ArchiveWriter {
  private readonly gzip = createGzip({ chunkSize: 128 * 1024 });
  private readonly hash = createHash('sha256');
  private readonly counts = noCounts();
  private readonly written: Promise<void>;

  private constructor(
    private readonly target: string,
    private readonly draft: string,
    private readonly file: FileHandle,
  ) {
    this.written = pipeline(this.gzip, async (chunks: AsyncIterable<Buffer>) => {
      for await (const chunk of chunks) await file.writeFile(chunk);
    }).catch(fileRefusal('write', target));
    // The next write reports a failure.
    this.written.catch(() => undefined);
  }

  /** Call `close` afterwards, whatever happens. */
  static async create(
    path: string,
    header: Omit<Header, 'format' | 'version'>,
  ): Promise<ArchiveWriter> {
    const refuse = fileRefusal('write', path);
    const existing = await stat(path).catch(ignoring('ENOENT')).catch(refuse);
    if (existing?.isFile() === false || /[\\/]$/.test(path)) {
      throw new StartupError(`Cannot write ${path}: give the name of an ordinary file.`);
    }
    const target = existing === undefined ? path : await realpath(path).catch(refuse);
    const draft = `${target}.unfinished-${randomBytes(4).toString('hex')}`;
    const writer = new ArchiveWriter(target, draft, await open(draft, 'wx', 0o600).catch(refuse));
    await writer.writeLines([{ format: FORMAT, version: FORMAT_VERSION, ...header }]);
    return writer;
  }

  /** Resolves when there is room for more. */
  write(entries: readonly Entry[]): Promise<void> {
    for (const { kind } of entries) this.counts[kind]++;
    return this.writeLines(entries);
  }

  /** Once this resolves, the archive is in place and would outlast a power cut. */
  async finish(): Promise<Trailer> {
    const sha256 = this.hash.digest('hex');
    const trailer: Trailer = { kind: 'trailer', counts: this.counts, sha256 };
    this.gzip.end(`${JSON.stringify(trailer)}\n`);
    await this.written;
    await this.publish().catch(fileRefusal('write', this.target));
    return trailer;
  }

  /** Removes what was written, unless it was finished. */
  async close(): Promise<void> {
    this.gzip.destroy();
    await this.written.catch(() => undefined);
    await this.file.close();
    await rm(this.draft, { force: true });
  }

  private async writeLines(values: readonly object[]): Promise<void> {
    const lines = values.map((value) => Buffer.from(`${JSON.stringify(value)}\n`));
    if (lines.some((line) => line.length > LINE_BYTES)) {
      throw new StartupError(`An event or a row is over an archive's ${LINE_BYTES} bytes a line.`);
    }
    const bytes = Buffer.concat(lines);
    this.hash.update(bytes);
    if (this.gzip.destroyed) return this.written;
    if (!this.gzip.write(bytes)) await once(this.gzip, 'drain').catch(() => this.written);
  }

  private async publish(): Promise<void> {
    await this.file.sync();
    await this.file.close();
    await rename(this.draft, this.target);
    await syncFolder(dirname(this.target));
  }
}
