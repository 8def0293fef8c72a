import type { Wanted } from '../../sync/snapshot.js';
import { renamedTag } from '../../sync/tags.js';
import { openShareWithTag } from './folder-share.js';

/** Enough for nearly every pair. A longer listing costs one more load. */
const LISTED = 16;

/** Adds what each decision about a participant reads in the owner's log. */
export function withShares(wanted: Wanted, participantId: string): Wanted {
  wanted.tagged.set(openShareWithTag(participantId), LISTED);
  return wanted;
}

/** Adds what each decision about an owner's mirrors reads in the participant's log. */
export function withRenamed(wanted: Wanted, ownerId: string): Wanted {
  wanted.tagged.set(renamedTag(ownerId), LISTED);
  return wanted;
}
