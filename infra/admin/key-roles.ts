export const KEY_ROLES = ['admin', 'analyst', 'publisher'] as const;

export type KeyRole = (typeof KEY_ROLES)[number];

/** Who is calling the admin API. */
export interface KeyHolder {
  readonly name: string;
  readonly role: KeyRole;
}
