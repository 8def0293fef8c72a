import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { Cursor } from '../../domain/sync/cursor.js';
import { notePulls } from '../../infra/apns/silent-push-store.js';
import { Clock } from '../../infra/clock.js';
import { noteSightings, type Sighting } from '../../infra/devices/presence-store.js';
import { Database } from '../../infra/postgres/database.js';
import { Wakeup } from '../../infra/wakeup.js';
import type { Caller } from '../http/route.js';
import { Settings } from '../settings/settings.js';
import { CommandBoard } from './command-board.js';

const REPORT_MS = 1_000;

export interface Contact {
  /** The cursor that the device has shown that it holds. */
  readonly holds?: Cursor;
  /** The cursor of the page that it is being sent. */
  readonly handed?: Cursor;
  readonly appVersion?: string;
}

/**
 * Once a second, tells the other nodes what this one has seen of devices, and learns of new
 * commands, so that a push or a pull makes no query for either. A report that is lost costs a silent
 * push too many, and a sync point that is old until the device's next request.
 */
@Injectable()
export class DeviceReports implements OnModuleInit, OnModuleDestroy {
  private sightings = new Map<string, Sighting>();
  private pulls = new Map<string, number>();
  private readonly stop = new Wakeup();
  private running: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly board: CommandBoard,
  ) {}

  async onModuleInit(): Promise<void> {
    await this.board.refresh().catch(() => undefined);
    this.running = this.run();
  }

  async onModuleDestroy(): Promise<void> {
    this.stop.wake();
    await this.running;
  }

  note({ userId, deviceId, sessionId }: Caller, { holds, handed, appVersion }: Contact = {}): void {
    const earlier = this.sightings.get(userId + deviceId);
    this.sightings.set(userId + deviceId, {
      userId,
      deviceId,
      at: this.clock.now(),
      acknowledgedTo: reachOf(holds) ?? earlier?.acknowledgedTo,
      appVersion: appVersion ?? earlier?.appVersion,
    });
    const pulledTo = reachOf(handed);
    if (this.settings.apns === undefined || pulledTo === undefined) return;
    this.pulls.set(sessionId, Math.max(pulledTo, this.pulls.get(sessionId) ?? 0));
  }

  private async run(): Promise<void> {
    for (let stopped = false; !stopped;) {
      stopped = await this.stop.sleep(REPORT_MS);
      const { database, sightings, pulls } = this;
      this.sightings = new Map();
      this.pulls = new Map();
      await Promise.allSettled(
        [
          sightings.size > 0 && noteSightings(database, [...sightings.values()]),
          pulls.size > 0 && notePulls(database, pulls),
          !stopped && this.board.refresh(),
        ].map((work) => Promise.resolve(work)),
      );
    }
  }
}

/** Midway through a compact sync, a device has reached no point of the log. */
function reachOf(cursor: Cursor | undefined): number | undefined {
  return cursor?.compact === undefined ? cursor?.anchor.oplogId : undefined;
}
