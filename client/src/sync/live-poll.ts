import type { Workspace } from '../account/workspace.js';
import { ClientError, hasCode } from '../client-error.js';
import { readPage } from '../http/answers.js';
import { readRecord } from '../store/stream-record.js';
import { backoffMs } from './backoff.js';
import type { Contact } from './contact.js';

const WAIT_SECONDS = 25;
/** Keeps a proxy that answers at once from causing a tight loop. */
const LEAST_POLL_MS = 1_000;

/** Waits for news with a long poll. It stores nothing: it only says when to sync. */
export class LivePoll {
  private stopPolling: (() => void) | undefined;
  private failures = 0;

  constructor(
    private readonly wake: () => void,
    private readonly contact: Contact,
  ) {}

  start(workspace: Workspace): void {
    if (this.stopPolling !== undefined) return;
    const { clock, random } = workspace;
    const controller = new AbortController();
    const { signal } = controller;
    let cancelTimer: (() => void) | undefined;
    this.stopPolling = () => {
      controller.abort();
      cancelTimer?.();
    };
    const later = (ms: number, next: () => void): void => {
      if (!signal.aborted) cancelTimer = clock.after(ms, next);
    };
    const wake = (): void => {
      this.stop();
      this.wake();
    };
    const poll = (): void => {
      const started = clock.now();
      hasNews(workspace, this.contact, signal).then(
        (news) => {
          this.failures = 0;
          if (news) later(0, wake);
          else later(Math.abs(clock.now() - started) < LEAST_POLL_MS ? LEAST_POLL_MS : 0, poll);
        },
        (error: unknown) => {
          if (hasCode(error, 'CANCELLED')) return;
          const retryAfterMs = error instanceof ClientError ? error.retryAfterMs : undefined;
          later(backoffMs(++this.failures, random, retryAfterMs), wake);
        },
      );
    };
    poll();
  }

  stop(): void {
    this.stopPolling?.();
    this.stopPolling = undefined;
  }
}

async function hasNews(
  workspace: Workspace,
  { appVersion, hear }: Contact,
  signal: AbortSignal,
): Promise<boolean> {
  const { database, userId, session } = workspace;
  const { cursor, seen } = await database.read((sql) => readRecord(sql, userId));
  const query = { cursor, seen: seen?.mark, limit: 1, wait: WAIT_SECONDS, appVersion };
  const request = { path: '/v1/sync/pull', query, signal, waitMs: WAIT_SECONDS * 1000 };
  const page = readPage(await session.send(request));
  hear?.(page, workspace);
  return page.events.length > 0;
}
