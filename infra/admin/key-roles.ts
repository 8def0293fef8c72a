export const KEY_ROLES = ['admin', 'analyst', 'publisher'] as const;

export type KeyRole = (typeof KEY_ROLES)[number];

/** Who is calling the admin API. */
export interface KeyHolder {
  readonly name: string;
  readonly role: KeyRole;
}

export const ADMIN_TOKEN_HOLDER: KeyHolder = { name: 'admin-token', role: 'admin' };

/** Whoever runs a command with the server's own settings, and so needs no key. */
export const COMMAND_LINE: KeyHolder = { name: 'command-line', role: 'admin' };
