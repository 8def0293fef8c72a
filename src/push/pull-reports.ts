import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { Cursor } from '../../domain/sync/cursor.js';
import { notePulls } from '../../infra/apns/silent-push-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Wakeup } from '../../infra/wakeup.js';
import type { Caller } from '../http/route.js';
import { Settings } from '../settings/settings.js';

const REPORT_MS = 1_000;

/**
 * Tells the senders how far this node has brought each session, in one statement a second. A report
 * that is lost costs a push too many, and a node that dies leaves nothing that would hold one back.
 */
@Injectable()
export class PullReports implements OnModuleInit, OnModuleDestroy {
  private pulls = new Map<string, number>();
  private readonly stop = new Wakeup();
  private running: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  onModuleInit(): void {
    if (this.settings.apns !== undefined) this.running = this.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stop.wake();
    await this.running;
  }

  note({ sessionId }: Caller, { anchor, compact }: Cursor): void {
    if (this.running === undefined || compact !== undefined) return;
    this.pulls.set(sessionId, Math.max(anchor.oplogId, this.pulls.get(sessionId) ?? 0));
  }

  private async run(): Promise<void> {
    for (let stopped = false; !stopped;) {
      stopped = await this.stop.sleep(REPORT_MS);
      const { pulls } = this;
      if (pulls.size === 0) continue;
      this.pulls = new Map();
      await notePulls(this.database, pulls).catch(() => undefined);
    }
  }
}
