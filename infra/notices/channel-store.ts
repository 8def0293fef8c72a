import type { Knex } from 'knex';
import { GENERAL, type Channel } from '../../domain/notices/channel.js';

const CHANNELS = 'handz.notice_channels';

export async function findChannel(knex: Knex, name: string): Promise<Channel | undefined> {
  const stored = await knex(CHANNELS).where({ name }).first<Channel | undefined>();
  return stored ?? (name === GENERAL.name ? GENERAL : undefined);
}

export async function listChannels(knex: Knex): Promise<Channel[]> {
  const stored = await knex(CHANNELS).select<Channel[]>();
  const all = stored.some(({ name }) => name === GENERAL.name) ? stored : [GENERAL, ...stored];
  return all.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Makes the channel if there is none. What `changes` leaves out stays as it is. */
export async function saveChannel(
  knex: Knex,
  name: string,
  changes: Partial<Omit<Channel, 'name'>>,
): Promise<Channel> {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const set = { ...Object.fromEntries(given), name };
  const [saved] = await knex(CHANNELS)
    .insert({ ...GENERAL, ...set })
    .onConflict('name')
    .merge(set)
    .returning<Channel[]>('*');
  return saved as Channel;
}

export function deleteChannel(knex: Knex, name: string): Promise<number> {
  return knex(CHANNELS).where({ name }).delete();
}
