/** For requests that were already on their way when the answer arrived. */
const REFRESH_GRACE_MS = 60_000;

export interface RotationState {
  readonly refreshHash: string;
  readonly previousRefreshHash: string | null;
  readonly generation: number;
  /** When the access token that came with the current refresh token was first used. */
  readonly receivedAt: number | null;
}

export interface PresentedToken {
  readonly hash: string;
  readonly generation: number;
  /** Whether it bears this server's tag. Without that, anyone could end a session by its id. */
  readonly genuine: boolean;
}

/** `repeat` gives the last answer again. `reuse` means that two parties hold the session. */
export type RefreshDecision = 'rotate' | 'repeat' | 'reuse' | 'refuse';

export function decideRefresh(
  state: RotationState,
  token: PresentedToken,
  now: number,
): RefreshDecision {
  if (token.hash === state.refreshHash) return 'rotate';
  if (token.hash === state.previousRefreshHash) {
    const mayBeLost = state.receivedAt === null || now - state.receivedAt < REFRESH_GRACE_MS;
    return mayBeLost ? 'repeat' : 'reuse';
  }
  if (!token.genuine) return 'refuse';
  // A token from the future was issued after the backup that this server was restored from.
  return token.generation > state.generation ? 'rotate' : 'reuse';
}
