import { readTelemetryEvent } from '../../../domain/analytics/read-telemetry.js';
import type { TelemetryEvent } from '../../../domain/analytics/read-telemetry.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import type { Workspace } from '../account/workspace.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records, THIS_DEVICE } from '../store/records.js';

/** Past this, the oldest go. */
const MOST_WAITING = 500;

export interface Happening {
  readonly name: string;
  readonly fields: object;
  readonly at: number;
}

/** No record is put as unsent work, so telemetry never holds up a logout, which clears it. */
const waiting = new Records<readonly TelemetryEvent[]>('telemetry');
const choice = new Records<{ enabled: boolean; since: number }>('telemetryChoice');

/** The events that wait on disk, and the switch that says whether any may. */
export class Outbox {
  constructor(private readonly enabledAtFirst: boolean) {}

  /** Since when telemetry has been on, or nothing if it is off. */
  async onSince(sql: Sql): Promise<number | undefined> {
    const { enabled = this.enabledAtFirst, since = 0 } =
      (await choice.get(sql, THIS_DEVICE, '')) ?? {};
    return enabled ? since : undefined;
  }

  async setEnabled(tx: Transaction, enabled: boolean, now: number): Promise<void> {
    const since = (await this.onSince(tx)) ?? now;
    await choice.put(tx, THIS_DEVICE, '', { enabled, since });
    if (!enabled) await tx.query("DELETE FROM records WHERE kind = 'telemetry'");
  }

  async list(sql: Sql, userId: string): Promise<readonly TelemetryEvent[]> {
    if ((await this.onSince(sql)) === undefined) return [];
    return (await waiting.get(sql, userId, '')) ?? [];
  }

  /** Only what the allow-list names reaches the disk. False if nothing was kept. */
  async add(tx: Transaction, workspace: Workspace, all: readonly Happening[]): Promise<boolean> {
    const { userId, random } = workspace;
    const events = all.flatMap(({ name, fields, at }) => {
      const read = readTelemetryEvent({ id: random.uuid(), name, at: formatTime(at), fields }, []);
      return read.ok ? [read.event] : [];
    });
    if (events.length === 0 || (await this.onSince(tx)) === undefined) return false;
    const kept = [...(await this.list(tx, userId)), ...events].slice(-MOST_WAITING);
    await waiting.put(tx, userId, '', kept);
    return true;
  }

  async remove(tx: Transaction, userId: string, sent: readonly TelemetryEvent[]): Promise<void> {
    const ids = new Set(sent.map(({ id }) => id));
    const rest = (await this.list(tx, userId)).filter(({ id }) => !ids.has(id));
    await (rest.length > 0 ? waiting.put(tx, userId, '', rest) : waiting.delete(tx, userId, ''));
  }
}
