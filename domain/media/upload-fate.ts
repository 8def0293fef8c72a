import type { StateView } from '../sync/state-view.js';
import { MEDIA_LIMITS } from './media-limits.js';
import { uploadTag } from './media.js';

export interface HeldUpload {
  readonly id: string;
  readonly heldUntil: number;
  /** The ops that have found it ready, and may be on their way to the log. */
  readonly claims: readonly { readonly opId: string; readonly at: number }[];
}

export interface UploadFate {
  readonly keep: boolean;
  readonly heldUntil: number;
  /** The claims that have reached the log, or no longer can. */
  readonly endedClaims: readonly string[];
}

/** An upload stays while a video names it, while one is about to, or while it waits for its op. */
export function fateOf(state: StateView, upload: HeldUpload, now: number): UploadFate {
  const applied = upload.claims.filter(({ opId }) => state.receipt(opId) !== undefined);
  const ended = upload.claims.filter(
    (claim) => applied.includes(claim) || now - claim.at > MEDIA_LIMITS.claimMs,
  );
  // It has had the op that it waited for, so deleting that video frees it at once.
  const heldUntil = applied.length > 0 ? 0 : upload.heldUntil;
  const named = state.tagged(uploadTag(upload.id), 1).length > 0;
  return {
    keep: named || ended.length < upload.claims.length || heldUntil > now,
    heldUntil,
    endedClaims: ended.map(({ opId }) => opId),
  };
}
