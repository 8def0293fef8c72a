import type { Knex } from 'knex';

const AVATARS = 'handz.avatars';

export interface Avatar {
  readonly id: string;
  readonly contentType: string;
  readonly image: Buffer;
}

export async function saveAvatar(knex: Knex, userId: string, avatar: Avatar): Promise<void> {
  const { id, contentType, image } = avatar;
  await knex(AVATARS)
    .insert({ user_id: userId, id, content_type: contentType, image })
    .onConflict('user_id')
    .merge();
}

export async function deleteAvatar(knex: Knex, userId: string): Promise<void> {
  await knex(AVATARS).where({ user_id: userId }).delete();
}

export async function avatarIdOf(knex: Knex, userId: string): Promise<string | undefined> {
  return (await knex(AVATARS).where({ user_id: userId }).pluck<string[]>('id'))[0];
}

/** A disabled account's picture is not shown. */
export function findAvatar(knex: Knex, id: string): Promise<Avatar | undefined> {
  return knex(AVATARS)
    .join('handz.users', 'users.id', 'user_id')
    .where({ 'avatars.id': id, disabled_at: null })
    .first<Avatar | undefined>('avatars.id', 'content_type as contentType', 'image');
}
