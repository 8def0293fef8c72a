export const FEED_PARTS = ['log', 'telemetry', 'all'] as const;

export type FeedPart = (typeof FEED_PARTS)[number];

/** Where a reader stands in each part of the feed. One that has read no telemetry has only `log`. */
export interface FeedPlace {
  log: string;
  telemetry?: string;
}

export function splitPosition(position: string): FeedPlace | undefined {
  const [, log, telemetry] = /^([^~]*)(?:~(\d{1,18}))?$/.exec(position) ?? [];
  return log === undefined ? undefined : { log, telemetry };
}

export function joinPosition({ log, telemetry }: FeedPlace): string {
  return telemetry === undefined ? log : `${log}~${telemetry}`;
}
