import type { TelemetryFields, TelemetryName } from '../../../domain/analytics/telemetry-events.js';

export type { TelemetryFields, TelemetryName };

export interface TelemetryOptions {
  /** Holds until `setEnabled` is first called on this device. Default true. */
  readonly enabled?: boolean;
}

export interface Telemetry {
  /**
   * Keeps an event for a later sync to send, and fills in `planState`. It never rejects: it answers
   * false for a guest, while switched off, and for an event that is not on the allow-list.
   */
  track<Name extends TelemetryName>(
    name: Name,
    fields?: Omit<TelemetryFields<Name>, 'planState'>,
  ): Promise<boolean>;
  isEnabled(): Promise<boolean>;
  /** For this device, whoever signs in. Switching off discards what has not been sent. */
  setEnabled(enabled: boolean): Promise<void>;
  /** Sends what waits now, and answers whether all of it went. It never rejects. */
  flush(): Promise<boolean>;
}
