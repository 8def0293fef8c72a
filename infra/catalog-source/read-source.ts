import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { CATALOG_LIMITS } from '../../domain/catalog/catalog-limits.js';
import { UnreadableSource } from '../../domain/catalog/import/catalog-file.js';

const FETCH_DEADLINE_MS = 30_000;
const MAX_REDIRECTS = 5;

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export interface SourceOptions {
  readonly signal?: AbortSignal;
  /** For the whole download, redirects included. */
  readonly deadlineMs?: number;
}

/** The bytes of a file or an http(s) address. No message quotes an address: it can hold a key. */
export function readSource(location: string, options: SourceOptions = {}): Promise<Buffer> {
  const isAddress = /^[a-z][a-z0-9+.-]+:\/\//i.test(location);
  return isAddress ? download(location, options) : readLocalFile(location);
}

function unavailable(message: string): UnreadableSource {
  return new UnreadableSource('SOURCE_UNAVAILABLE', message);
}

async function readLocalFile(path: string): Promise<Buffer> {
  try {
    // Reading a pipe or a device could wait for ever.
    if (!(await stat(path)).isFile()) throw unavailable('The path is not that of a file.');
    return await collect(createReadStream(path));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    throw unavailable(code === 'ENOENT' ? 'There is no such file.' : `Cannot read it (${code}).`);
  }
}

async function download(
  address: string,
  { signal, deadlineMs = FETCH_DEADLINE_MS }: SourceOptions,
): Promise<Buffer> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const deadline = setTimeout(end, deadlineMs);
  signal?.addEventListener('abort', end);
  try {
    return await follow(httpUrl(address), ending.signal);
  } catch (error) {
    if (error instanceof UnreadableSource) throw error;
    if (ending.signal.aborted) throw unavailable(`The download took over ${deadlineMs / 1000} s.`);
    const code = (error as { cause?: { code?: string } }).cause?.code;
    throw unavailable(`The download failed${code === undefined ? '' : ` (${code})`}.`);
  } finally {
    clearTimeout(deadline);
    signal?.removeEventListener('abort', end);
    // Closes the connection of any body that was left unread.
    end();
  }
}

async function follow(first: URL, signal: AbortSignal): Promise<Buffer> {
  const login = `${decodeURIComponent(first.username)}:${decodeURIComponent(first.password)}`;
  let url = new URL(first);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const headers = new Headers();
    if (login !== ':' && url.origin === first.origin) {
      headers.set('authorization', `Basic ${Buffer.from(login).toString('base64')}`);
    }
    url.username = url.password = '';
    const response = await fetch(url, { headers, signal, redirect: 'manual' });
    const { status, body } = response;
    if (status === 200 && body !== null) return collect(body);
    const location = response.headers.get('location');
    if (!REDIRECTS.has(status) || location === null) {
      throw unavailable(`The server answered with status ${status}.`);
    }
    const next = httpUrl(location, url);
    if (url.protocol === 'https:' && next.protocol === 'http:') {
      throw unavailable('The server redirects from https to http.');
    }
    url = next;
  }
  throw unavailable(`The server redirects more than ${MAX_REDIRECTS} times.`);
}

function httpUrl(text: string, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw unavailable('Only a valid http or https address can be fetched.');
}

async function collect(stream: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > CATALOG_LIMITS.fileBytes) {
      const limit = CATALOG_LIMITS.fileBytes / 1024 ** 2;
      throw new UnreadableSource('SOURCE_TOO_LARGE', `The file is over ${limit} MiB.`);
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
