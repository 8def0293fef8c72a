import type { NotificationEvent } from '../../../domain/notifications/event-log.js';
import type { SystemPermission } from '../../../domain/notifications/permission-prompt.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records, THIS_DEVICE } from '../store/records.js';

/** One record for each owner, with a value for when there is none yet. */
class Note<T extends object> {
  readonly topic: string;
  private readonly records: Records<T>;

  constructor(
    kind: string,
    private readonly empty: T,
  ) {
    this.records = new Records<T>(kind);
    this.topic = this.records.topic;
  }

  async get(sql: Sql, owner: string = THIS_DEVICE): Promise<T> {
    return { ...this.empty, ...(await this.records.get(sql, owner, '')) };
  }

  /** Writes nothing, and so wakes no watcher, when nothing changes. */
  async change(
    tx: Transaction,
    change: (value: T) => Partial<T>,
    owner: string = THIS_DEVICE,
  ): Promise<void> {
    const before = await this.get(tx, owner);
    const after = { ...before, ...change(before) };
    if (JSON.stringify(after) !== JSON.stringify(before)) {
      await this.records.put(tx, owner, '', after);
    }
  }
}

export interface Pending {
  readonly id: string;
  readonly userId: string;
  readonly receipt: string;
  /** Of what the system holds. Null while it is unknown whether the system has it. */
  readonly digest: string | null;
}

/** It is the device's, so that after a logout the reminders of that account can be cancelled. */
export const scheduled = new Note<{ pending: readonly Pending[]; hadAccount: boolean }>(
  'scheduledNotifications',
  { pending: [], hadAccount: false },
);

export const permissionNote = new Note<{
  status: SystemPermission;
  lastPromptedAt: number | null;
}>('notificationPermission', { status: 'unknown', lastPromptedAt: null });

export const pushNote = new Note<{
  address: { token: string; environment: string } | null;
  dropOwed: boolean;
}>('pushToken', { address: null, dropOwed: false });

export interface History {
  readonly receipts: readonly string[];
  readonly log: readonly NotificationEvent[];
  readonly dismissedAt: number;
}

export const history = new Note<History>('notificationHistory', {
  receipts: [],
  log: [],
  dismissedAt: 0,
});
