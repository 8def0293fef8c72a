import { Store } from './store.js';

/** The parts of the address after `#/`. A fragment never reaches a server or its logs. */
export const place = new Store(readPlace());

addEventListener('hashchange', () => place.set(readPlace()));

function readPlace(): readonly string[] {
  return location.hash.slice(1).split('/').filter(Boolean);
}

export function href(...parts: string[]): string {
  return `#/${parts.join('/')}`;
}
