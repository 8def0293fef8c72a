import type { ShownNotice } from '../../../domain/notices/shown-notices.js';
import type { Readable } from '../api/watchable.js';

export type Notice = ShownNotice;

export interface Notices {
  /**
   * Hands over each notice, the oldest first, and waits for the handler before the next. One that
   * is not acknowledged comes again, six times in all. Returns a function that stops it.
   */
  listen(handler: (notice: Notice) => unknown): () => void;
  /** Works offline, and for a guest. Other devices still show the notice. */
  acknowledge(id: string): Promise<void>;
  /** What is still to be shown. Reading it does not count as handing over. */
  readonly pending: Readable<readonly Notice[]>;
}
