import { recall, remember } from './storage.js';
import { Store } from './store.js';

const KEY = 'handz.console.token';

export type Role = 'admin' | 'analyst' | 'publisher';

export interface KeyHolder {
  readonly name: string;
  readonly role: Role;
}

export interface Session {
  readonly token: string | null;
  /** The server stopped taking the last token. */
  readonly refused: boolean;
}

/** In `sessionStorage`, which a reload keeps and closing the tab clears. */
export const session = new Store<Session>({ token: recall('sessionStorage', KEY), refused: false });

export function setToken(token: string | null, refused = false): void {
  remember('sessionStorage', KEY, token);
  session.set({ token, refused });
}
