import type { PushOutcome } from './push-gateway.js';

/** The first wait after each kind of failure. Apple asks for 15 minutes after its own. */
const WAIT_MS = { noAnswer: 5_000, tooMany: 60_000, apple: 15 * 60_000, provider: 20 * 60_000 };

/** Faults of the key or its use, which an operator or time can mend. */
const PROVIDER_REASONS = [
  'ExpiredProviderToken',
  'InvalidProviderToken',
  'MissingProviderToken',
  'TooManyProviderTokenUpdates',
];

export interface ApnsFailure {
  readonly status?: number | string;
  readonly response?: { readonly reason?: unknown; readonly timestamp?: unknown } | null;
  readonly error?: Error;
}

export const NO_ANSWER: PushOutcome = {
  kind: 'retry',
  reason: 'NoAnswer',
  afterMs: WAIT_MS.noAnswer,
};

export function outcomeOf({ status, response, error }: ApnsFailure): PushOutcome {
  if (typeof status !== 'number') return NO_ANSWER;
  // The library turns this one reason into an error.
  const given = error?.message === 'ExpiredProviderToken' ? error.message : response?.reason;
  const reason = typeof given === 'string' && /^\w{1,64}$/.test(given) ? given : `Status${status}`;
  const retry = (afterMs: number): PushOutcome => ({ kind: 'retry', reason, afterMs });

  if (status === 410) {
    const since = new Date(Number(response?.timestamp ?? NaN)).getTime();
    return { kind: 'gone', reason, since: since > 0 ? since : undefined };
  }
  // DeviceTokenNotForTopic is not here, since one wrong setting would then drop every token.
  if (reason === 'BadDeviceToken') return { kind: 'gone', reason };
  if (PROVIDER_REASONS.includes(reason)) return retry(WAIT_MS.provider);
  if (status === 429) return retry(WAIT_MS.tooMany);
  if (status === 408 || reason === 'IdleTimeout') return retry(WAIT_MS.noAnswer);
  return status >= 500 ? retry(WAIT_MS.apple) : { kind: 'refused', reason };
}
