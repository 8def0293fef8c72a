import type { JsonObject } from '../../domain/json/json-value.js';

/** A token works in only one: `sandbox` for builds run from Xcode, `production` for the rest. */
export const PUSH_ENVIRONMENTS = ['production', 'sandbox'] as const;

export type PushEnvironment = (typeof PUSH_ENVIRONMENTS)[number];

export interface PushAddress {
  readonly token: string;
  readonly environment: PushEnvironment;
}

export interface Push {
  readonly type: 'alert' | 'background';
  readonly payload: JsonObject;
  /** A device shows one of the pushes that share this, so a repeat adds nothing. */
  readonly collapseId: string;
  /** Until when APNs keeps it for a device that is offline. */
  readonly expiresAt: number;
}

export type PushOutcome =
  | { readonly kind: 'sent' }
  /** The token is dead, unless it was registered again after `since`. */
  | { readonly kind: 'gone'; readonly reason: string; readonly since?: number }
  /** Sending the same again cannot help, though the token may be good. */
  | { readonly kind: 'refused'; readonly reason: string }
  | { readonly kind: 'retry'; readonly reason: string; readonly afterMs: number };

export interface PushGateway {
  /** Always resolves, and within seconds. */
  send(to: PushAddress, push: Push): Promise<PushOutcome>;
  /** Ends the sends that are under way, as ones to retry. */
  close(): void;
}
