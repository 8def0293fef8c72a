export const DELIVERIES = ['kept', 'onlineOnly'] as const;
export const DEVICE_CHOICES = ['all', 'latest'] as const;

export const CHANNEL_NAME = /^[a-z0-9][a-z0-9._-]{0,63}$/;

export interface Channel {
  readonly name: string;
  readonly enabled: boolean;
  readonly delivery: (typeof DELIVERIES)[number];
  /** How many of the newest notices a device shows. Null for all. */
  readonly backlog: number | null;
  readonly devices: (typeof DEVICE_CHOICES)[number];
}

/** It exists without being stored, and every new channel starts from its choices. */
export const GENERAL: Channel = {
  name: 'general',
  enabled: true,
  delivery: 'kept',
  backlog: null,
  devices: 'all',
};
