import { FEED_START, type Position } from '../event-log/event-log.js';
import type { Logger } from '../logger.js';
import type { Sql } from '../postgres/database.js';

// Reading until a page is empty never ends under steady writes, so a backup asks each kind of log
// where its feed ends now. Every acknowledged event lies at or before that position.

const DIGITS = 19;

export async function postgresFeedEnd(sql: Sql): Promise<Position> {
  const [last] = await sql.rows<{ position: Position | null }>({
    text: `SELECT lpad(max(position)::text, ${DIGITS}, '0') AS position FROM handz.events`,
  });
  return last?.position ?? FEED_START;
}

export async function eventStoreFeedEnd(url: string, logger: Logger): Promise<Position> {
  const { channelSettings } = await import('../event-log/eventstore/channel-settings.js');
  const { endOfAll } = await import('../event-log/eventstore/feed-reader.js');
  const { LeaderConnection } = await import('../event-log/eventstore/leader-connection.js');
  const connection = new LeaderConnection(channelSettings(url), logger);
  try {
    return await connection.run(endOfAll);
  } finally {
    connection.close();
  }
}

/** Only good for a progress bar: both logs' positions start with a number that grows evenly. */
export function fractionOfFeed(position: Position, end: Position): number {
  return Math.min(1, Number(position.slice(0, DIGITS)) / Number(end.slice(0, DIGITS)) || 0);
}
