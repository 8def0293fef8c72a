import type { Knex } from 'knex';
import type { Target } from '../../domain/notices/compose-notice.js';
import type { Notice } from '../../domain/notices/notice.js';

const NOTICES = 'handz.notices';

export interface PublishedNotice {
  readonly id: string;
  readonly target: Target;
  /** How many signed-in devices it addressed when it was published. */
  readonly sent: number;
  readonly notice: Notice;
  readonly withdrawnAt?: Date | null;
}

/** Above that of every notice published so far, even by a node whose clock runs ahead. */
export async function nextSequence(knex: Knex, now: number): Promise<number> {
  const last = await knex(NOTICES)
    .max({ sequence: 'sequence' })
    .first<{ sequence: number | null }>();
  return Math.max(now, Number(last.sequence) + 1);
}

/** False if it was there already. */
export async function insertNotice(knex: Knex, published: PublishedNotice): Promise<boolean> {
  const { id, target, sent, notice } = published;
  const inserted = await knex(NOTICES)
    .insert({
      id,
      sequence: notice.sequence,
      channel: notice.channel,
      user_id: target.userId ?? null,
      device_id: target.deviceId ?? null,
      sent,
      notice: JSON.stringify(notice),
    })
    .onConflict('id')
    .ignore()
    .returning<unknown[]>('id');
  return inserted.length === 1;
}

export async function markWithdrawn(knex: Knex, id: string, now: number): Promise<void> {
  await knex(NOTICES)
    .where({ id, withdrawn_at: null })
    .update({ withdrawn_at: new Date(now) });
}

export interface NoticeFilter {
  readonly id?: string;
  readonly channel?: string;
  readonly userId?: string;
  readonly before?: { readonly number: number; readonly id: string };
  readonly limit: number;
}

interface Row {
  id: string;
  user_id: string | null;
  device_id: string | null;
  sent: number;
  withdrawn_at: Date | null;
  notice: string;
}

/** The newest first. */
export async function listNotices(knex: Knex, filter: NoticeFilter): Promise<PublishedNotice[]> {
  const { id, channel, userId, before, limit } = filter;
  const query = knex(NOTICES).orderByRaw('sequence DESC, id DESC').limit(limit);
  if (id !== undefined) query.where({ id });
  if (channel !== undefined) query.where({ channel });
  if (userId !== undefined) query.where({ user_id: userId });
  if (before) query.whereRaw('(sequence, id) < (?, ?)', [before.number, before.id]);
  return (await query.select<Row[]>()).map((row) => ({
    id: row.id,
    target: { userId: row.user_id ?? undefined, deviceId: row.device_id ?? undefined },
    sent: row.sent,
    withdrawnAt: row.withdrawn_at,
    notice: JSON.parse(row.notice) as Notice,
  }));
}
