import { recall, remember } from './storage.js';
import { Store } from './store.js';

const KEY = 'handz.console.theme';
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export type Theme = 'light' | 'dark';

/** The system's, until someone chooses the other. */
export const theme = new Store<Theme>(systemTheme());

apply(recall('localStorage', KEY));
systemIsDark.addEventListener('change', () => apply(recall('localStorage', KEY)));

export function chooseTheme(chosen: Theme): void {
  remember('localStorage', KEY, chosen === systemTheme() ? null : chosen);
  apply(chosen);
}

function systemTheme(): Theme {
  return systemIsDark.matches ? 'dark' : 'light';
}

function apply(chosen: string | null): void {
  const next = chosen === 'light' || chosen === 'dark' ? chosen : systemTheme();
  document.documentElement.style.colorScheme = next;
  theme.set(next);
}
