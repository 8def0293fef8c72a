import { createHash } from 'node:crypto';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { countValues } from '../../domain/json/count-values.js';
import { jsonEqual } from '../../domain/json/json-value.js';
import { LIMITS } from '../../domain/log/limits.js';
import { StartupError } from '../startup-error.js';
import {
  FORMAT_VERSION,
  headerSchema,
  lineSchema,
  noCounts,
  signatureSchema,
  type Entry,
  type Header,
  type Trailer,
} from './archive-format.js';
import { CUT_SHORT, DamageError, isGzipped, linesOf } from './archive-lines.js';
import { fileRefusal } from './file-refusal.js';

/** Told how much of the work is done, from 0 to 1. */
export type OnProgress = (fraction: number) => void;

/** Holds the file open, so that a newer backup that takes its name does not change what is read. */
export class ArchiveReader {
  private firstTrailer: Trailer | undefined;

  private constructor(
    readonly path: string,
    readonly header: Header,
    private readonly file: FileHandle,
    private readonly size: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Once `signal` is aborted, reading throws its reason. */
  static async open(path: string, signal?: AbortSignal): Promise<ArchiveReader> {
    const entry = await stat(path).catch(fileRefusal('read', path));
    if (!entry.isFile()) throw new StartupError(`Cannot read ${path}: it is not an ordinary file.`);
    const file = await open(path, 'r').catch(fileRefusal('read', path));
    try {
      return new ArchiveReader(path, await readHeader(path, file), file, entry.size, signal);
    } catch (error) {
      await file.close();
      return refuse(path, error);
    }
  }

  /** Known once `entries` has been read to its end. */
  get trailer(): Trailer {
    if (this.firstTrailer === undefined) throw new Error('The archive has not been read yet.');
    return this.firstTrailer;
  }

  /** Reads from the start, each time. Entries can be trusted only once this has ended well. */
  async *entries(onProgress: OnProgress = () => undefined): AsyncGenerator<Entry> {
    const hash = createHash('sha256');
    const counts = noCounts();
    let trailer: Trailer | undefined;
    let number = 0;
    try {
      for await (const bytes of linesOf(this.file, (read) => onProgress(read / this.size))) {
        this.signal?.throwIfAborted();
        if (trailer !== undefined) throw new DamageError('it goes on after its trailer');
        const line = ++number === 1 ? undefined : parseLine(bytes, number);
        if (line?.kind === 'trailer') trailer = line;
        else hash.update(bytes);
        if (line === undefined || line.kind === 'trailer') continue;
        counts[line.kind]++;
        yield line;
      }
      if (trailer === undefined) throw new DamageError(CUT_SHORT);
      if (trailer.sha256 !== hash.digest('hex') || !jsonEqual(trailer.counts, counts)) {
        throw new DamageError('its checksum does not match');
      }
      this.firstTrailer ??= trailer;
      if (this.firstTrailer.sha256 !== trailer.sha256) {
        throw new DamageError('it changed while it was being read');
      }
    } catch (error) {
      refuse(this.path, error);
    }
  }

  close(): Promise<void> {
    return this.file.close();
  }
}

async function readHeader(path: string, file: FileHandle): Promise<Header> {
  const lines = linesOf(file, () => undefined);
  let first: unknown;
  try {
    const line = await lines.next();
    first = line.done ? undefined : parseJson(line.value);
  } catch (error) {
    if (!(error instanceof DamageError) || (await isGzipped(file))) throw error;
  } finally {
    await lines.return(undefined);
  }
  const version = signatureSchema.safeParse(first).data?.version;
  if (version === undefined) {
    throw new StartupError(`${path} is not an archive that \`handz backup\` wrote.`);
  }
  if (version > FORMAT_VERSION) {
    throw new StartupError(
      `${path} is from a newer release (archive version ${version}). Restore it with that release or a later one.`,
    );
  }
  const header = headerSchema.safeParse(first).data;
  if (header === undefined) throw new DamageError('its header is not valid');
  return header;
}

function parseLine(bytes: Buffer, number: number): Entry | Trailer {
  const line = lineSchema.safeParse(parseJson(bytes)).data;
  if (line === undefined) throw new DamageError(`line ${number} is not valid`);
  return line;
}

function parseJson(bytes: Buffer): unknown {
  const text = bytes.toString();
  const { requestValues } = LIMITS;
  if (text.length > requestValues && countValues(text) > requestValues) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function refuse(path: string, error: unknown): never {
  if (error instanceof DamageError) throw new StartupError(`${path} is damaged: ${error.message}.`);
  return fileRefusal('read', path)(error);
}
