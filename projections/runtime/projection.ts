import type { LogEvent } from '../../domain/log/event.js';
import type { Sql } from '../../infra/postgres/database.js';

/** A projection has live tables, and a second set beside them while it is being rebuilt. */
export type Slot = 'live' | 'rebuild';

export const SCHEMAS: Record<Slot, string> = { live: 'handz_read', rebuild: 'handz_rebuild' };

export interface StreamEvent extends LogEvent {
  readonly streamId: string;
}

/** A read model: its tables, and a fold of events into them. */
export interface Projection {
  readonly name: string;
  /** Raise it when the tables or the fold change. Workers then rebuild the projection. */
  readonly version: number;
  /** Each name starts with the projection's, and each table has a `stream_id` column. */
  readonly tables: readonly string[];
  /** For a table whose index by stream is partial: that index's condition, true of every row. */
  readonly indexedWhere?: Readonly<Record<string, string>>;
  createTables(schema: string): string;
  /**
   * Gets each stream's events once and in order. It must read no clock and have no effect
   * outside its tables, so that a rebuild gives the same rows and tells nobody.
   */
  apply(sql: Sql, schema: string, events: readonly StreamEvent[]): Promise<void>;
}

/** Holds each stream's watermark: the last of its events that the projection has applied. */
export function streamsTable(name: string, slot: Slot): string {
  return `${SCHEMAS[slot]}.${name}_streams`;
}

/** Each version has its own lease, so that during a deploy old and new workers both go on. */
export function jobName({ name, version }: Pick<Projection, 'name' | 'version'>): string {
  return `projection:${name}:${version}`;
}

/** The live tables were made by another release, so this one cannot replay into their shape. */
export class OtherVersionError extends Error {
  override readonly name = 'OtherVersionError';
}
