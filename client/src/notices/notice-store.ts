import { noticeType } from '../../../domain/notices/notice.js';
import { shownNotices, type HeldNotice } from '../../../domain/notices/shown-notices.js';
import type { Workspace } from '../account/workspace.js';
import type { Context } from '../screens/context.js';
import { selectRows } from '../store/entity-rows.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records, THIS_DEVICE } from '../store/records.js';
import { CATALOG } from '../store/stream-record.js';
import type { Notice } from './api.js';

/** What this device has done with a notice. */
export interface Handling {
  readonly times: number;
  readonly acknowledged?: true;
  readonly expiresAt: string;
}

export const handlings = new Records<Handling>('notice');

async function heldBy(sql: Sql, owner: string | undefined): Promise<HeldNotice[]> {
  if (owner === undefined) return [];
  const rows = await selectRows(sql, owner, 'entity_type = ?', noticeType.name);
  return rows.flatMap(({ entityId: id, data }) => (data ? [{ id, data }] : []));
}

const ownersOf = (workspace: Workspace | undefined): string[] =>
  workspace ? [THIS_DEVICE, workspace.userId] : [THIS_DEVICE];

export async function readPending(
  { device, options }: Context,
  sql: Sql,
  workspace: Workspace | undefined,
): Promise<Notice[]> {
  const held = [...(await heldBy(sql, workspace?.userId)), ...(await heldBy(sql, CATALOG))];
  const times = new Map<string, number>();
  for (const owner of ownersOf(workspace)) {
    for (const { key, value } of await handlings.list(sql, owner)) {
      times.set(key, value.acknowledged ? Infinity : value.times);
    }
  }
  const traits = { ...options.device, id: workspace?.deviceId };
  return shownNotices(held, traits, device.clock.now(), times);
}

/**
 * Answers what it replaced, or nothing for a notice that is not held. The record of a notice to
 * everyone is the device's, so that signing in or out does not bring the notice back.
 */
export async function changeHandling(
  tx: Transaction,
  workspace: Workspace | undefined,
  id: string,
  change: (handling: Handling) => Handling,
): Promise<Handling | undefined> {
  for (const owner of ownersOf(workspace)) {
    const stream = owner === THIS_DEVICE ? CATALOG : owner;
    const [row] = await selectRows(
      tx,
      stream,
      'entity_type = ? AND entity_id = ?',
      noticeType.name,
      id,
    );
    if (!row?.data) continue;
    const first = { times: 0, expiresAt: row.data.expiresAt as string };
    const before = (await handlings.get(tx, owner, id)) ?? first;
    await handlings.put(tx, owner, id, change(before));
    return before;
  }
  return undefined;
}

/** By the expiry too, since a cleared cache lacks notices that will be back. */
export async function forgetGone(
  tx: Transaction,
  workspace: Workspace | undefined,
  now: number,
): Promise<void> {
  for (const owner of ownersOf(workspace)) {
    const records = await handlings.list(tx, owner);
    const expired = records.filter(({ value }) => Date.parse(value.expiresAt) <= now);
    if (expired.length === 0) continue;
    const held = await heldBy(tx, owner === THIS_DEVICE ? CATALOG : owner);
    for (const { key } of expired) {
      if (!held.some(({ id }) => id === key)) await handlings.delete(tx, owner, key);
    }
  }
}
