import { CommandError } from '../exit-codes.js';
import type { AdminApi } from './admin-api.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** A user is named by id, by email or by handle. */
export async function userIdOf(api: AdminApi, user: string): Promise<string>;
export async function userIdOf(api: AdminApi, user?: string): Promise<string | undefined>;
export async function userIdOf(api: AdminApi, user?: string): Promise<string | undefined> {
  const text = user?.trim();
  if (text === undefined || UUID.test(text)) return text?.toLowerCase();
  const by = text.lastIndexOf('@') > 0 ? { email: text } : { handle: text.replace(/^@/, '') };
  const { items } = await api.get<{ items: { userId: string }[] }>('/users', by);
  if (items[0] === undefined) throw new CommandError('No user has that email or handle.');
  return items[0].userId;
}
