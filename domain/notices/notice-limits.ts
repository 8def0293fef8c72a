export const NOTICE_LIMITS = {
  /** As JSON, in UTF-8. */
  payloadBytes: 4096,
  payloadDepth: 16,
  defaultDays: 30,
  longestDays: 365,
  /** Connected apps read the catalog every five minutes, through a cache of one more. */
  onlineOnlyMinutes: 10,
  handovers: 6,
  /** Unexpired at one time. Every device holds those to everyone. */
  liveForUser: 1_000,
  liveForEveryone: 100,
  backlog: 100,
  platforms: 10,
  /** The earliest give way. A user has at most half as many sessions. */
  acknowledgements: 200,
} as const;
