import type { Settings } from '../settings/settings.js';

/** Checking the server's settings loads the domain's rules, which most commands do not need. */
export async function loadSettings(): Promise<Settings> {
  const { readSettings } = await import('../settings/read-settings.js');
  return readSettings(process.env);
}
