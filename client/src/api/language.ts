import type { Catalogue, Worded } from '../../../domain/messages/message.js';
import type { Item, SaveStatus } from './collection.js';

/** `english`, or one from an entry such as `handz-sync-client/es`. */
export type Language = Catalogue;

export interface LanguageControl {
  /** Until one is set, texts are English and the platform's own `Accept-Language` is sent. */
  readonly current: Language | undefined;
  set(language: Language | undefined): void;
  /** The sentence of any error: one that was thrown, one in the status, or a stored rejection. */
  error(error: Pick<Worded, 'message'> & Partial<Worded>): string;
  status(status: SaveStatus): string;
  conflictLabel(item: Item<unknown>): string | null;
}
