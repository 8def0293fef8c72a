import { setTimeout as pause } from 'node:timers/promises';
import type { PositionedRecord } from '../../../domain/analytics/feed-record.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';
import { RefusedError, type AdminApi } from '../../cli/remote/admin-api.js';
import type { FeedPart } from '../feed-position.js';

const PAGE = 5_000;
const POLL_MS = 1_000;
const RETRIES = 5;

export interface Reading {
  readonly part: FeedPart;
  readonly after?: string;
  /** Waits for new records, and for a server that has gone away, until this aborts. */
  readonly follow?: AbortSignal;
}

export async function* serverPages(
  api: AdminApi,
  { part, after, follow }: Reading,
): AsyncGenerator<PositionedRecord[]> {
  for (let failures = 0, reached = false; !follow?.aborted;) {
    let page: PositionedRecord[] = [];
    try {
      page = await readPage(api, { part, after, limit: PAGE });
      [failures, reached] = [0, true];
      if (page.length === 0 && follow === undefined) return;
    } catch (error) {
      if (!reached || !isPassing(error) || (!follow && failures >= RETRIES)) throw error;
      if (failures++ === 0) process.stderr.write(`handz: ${error.message} Trying again.\n`);
    }
    if (page.length > 0) yield page;
    else await pause(POLL_MS, undefined, { signal: follow }).catch(() => undefined);
    after = page.at(-1)?.position ?? after;
  }
}

async function readPage(
  api: AdminApi,
  query: Reading & { limit: number },
): Promise<PositionedRecord[]> {
  const { part, after, limit } = query;
  const response = await api.fetch('GET', '/events', { query: { part, after, limit } });
  try {
    const lines = (await response.text()).split('\n').filter(Boolean);
    return lines.map((line) => JSON.parse(line) as PositionedRecord);
  } catch {
    throw new CommandError(`The answer from ${api.url} is not a whole page.`, EXIT.unreachable);
  }
}

function isPassing(error: unknown): error is CommandError {
  if (error instanceof RefusedError) return error.status === 429 || error.status === 503;
  return error instanceof CommandError && error.exitCode === EXIT.unreachable;
}
