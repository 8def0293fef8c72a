import type { Sql } from '../postgres/database.js';

/** An owner, and someone whom that owner has ever invited. */
export interface Pair {
  readonly ownerId: string;
  readonly participantId: string;
}

/** `ticket` changes each time that the pair is marked. */
export type DuePair = Pair & { readonly ticket: number };

/** Who shares with whom, and which of those pairs wait to be compared in full. */
export interface SharePairs {
  /** The pairs in which any of these users is the owner or the participant. */
  involving(userIds: readonly string[]): Promise<Pair[]>;
  /** Adds the pairs if they are new, and puts them in the backlog. */
  mark(pairs: readonly Pair[]): Promise<void>;
  /** The longest-waiting pair of each of the `limit` owners who have waited longest. */
  due(now: number, limit: number): Promise<DuePair[]>;
  postpone(pair: Pair, until: number): Promise<void>;
  /** Takes it out of the backlog, unless it has been marked again. */
  finish(pair: DuePair): Promise<void>;
  remove(pair: Pair): Promise<void>;
}

const PAIR = 'owner_id AS "ownerId", participant_id AS "participantId"';
const THE_PAIR = 'owner_id = $1 AND participant_id = $2';

export class PostgresSharePairs implements SharePairs {
  constructor(private readonly sql: Sql) {}

  involving(userIds: readonly string[]): Promise<Pair[]> {
    return this.sql.rows({
      name: 'share-pairs',
      text: `SELECT ${PAIR} FROM handz.share_pairs
             WHERE owner_id = ANY($1::uuid[]) OR participant_id = ANY($1::uuid[])`,
      values: [userIds],
    });
  }

  async mark(pairs: readonly Pair[]): Promise<void> {
    if (pairs.length === 0) return;
    await this.sql.rows({
      text: `INSERT INTO handz.share_pairs SELECT DISTINCT * FROM unnest($1::uuid[], $2::uuid[])
             ON CONFLICT (owner_id, participant_id) DO UPDATE SET owner_id = excluded.owner_id`,
      values: [pairs.map((pair) => pair.ownerId), pairs.map((pair) => pair.participantId)],
    });
  }

  due(now: number, limit: number): Promise<DuePair[]> {
    return this.sql.rows({
      name: 'share-backlog',
      text: `SELECT * FROM (SELECT DISTINCT ON (owner_id) ${PAIR}, ticket FROM handz.share_backlog
               WHERE due_at <= $1 ORDER BY owner_id, ticket) AS firsts
             ORDER BY ticket LIMIT $2`,
      values: [new Date(now), limit],
    });
  }

  postpone(pair: Pair, until: number): Promise<void> {
    const text = `UPDATE handz.share_backlog SET due_at = $3 WHERE ${THE_PAIR}`;
    return this.change(text, pair, new Date(until));
  }

  finish(pair: DuePair): Promise<void> {
    const text = `DELETE FROM handz.share_backlog WHERE ${THE_PAIR} AND ticket = $3`;
    return this.change(text, pair, pair.ticket);
  }

  remove(pair: Pair): Promise<void> {
    return this.change(`DELETE FROM handz.share_pairs WHERE ${THE_PAIR}`, pair);
  }

  private async change(text: string, pair: Pair, ...rest: unknown[]): Promise<void> {
    await this.sql.rows({ text, values: [pair.ownerId, pair.participantId, ...rest] });
  }
}
