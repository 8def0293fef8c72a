import type { Flow, Write } from '../flows.js';

export const HANDZ = 'Handz Sync';
export const POUCH = 'PouchDB';
export const EMMETT = 'Emmett';
export const FLOOR = 'pg';

/** The most that our protocol allows. Every side is asked for the same. */
export const PAGE_SIZE = 2_000;

export interface Held {
  readonly id: string;
  readonly flow: Flow;
}

export interface Reading {
  readonly cursor?: string;
  /** Only each flow's last version, by the side's quickest call for that. */
  readonly latest?: boolean;
  /** Hold an empty answer until something arrives. */
  readonly wait?: boolean;
}

export interface Page {
  readonly flows: readonly Held[];
  readonly cursor: string | undefined;
  readonly hasMore: boolean;
}

export interface Account {
  /** One call. It throws unless every write was applied. */
  push(writes: readonly Write[]): Promise<void>;
  page(reading: Reading): Promise<Page>;
}

export interface Side<Of extends Account = Account> {
  readonly name: string;
  signUp(): Promise<Of>;
  /** Resolves once the work that writes left in the background is done. */
  settle(): Promise<void>;
  /** Milliseconds. */
  time(work: () => Promise<unknown>): Promise<number>;
}

/** A round for each side, under its name. */
export function bySide<Of extends Side, Round>(
  sides: readonly Of[],
  round: (side: Of) => Round,
): Record<string, Round> {
  return Object.fromEntries(sides.map((side) => [side.name, round(side)]));
}
