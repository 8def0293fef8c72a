import { LIMITS } from '../../domain/log/limits.js';
import type { PracticeEntry } from '../../domain/practice/entries.js';
import type { PracticeSession } from '../../domain/practice/practice-session.js';
import type { Database } from '../../infra/postgres/database.js';
import { SCHEMAS } from '../runtime/projection.js';

const SESSIONS = `${SCHEMAS.live}.history_sessions`;

export type ListedSession = PracticeSession & { readonly id: string; readonly revision: number };

export type SessionDetail = ListedSession & {
  readonly timeline: PracticeEntry[];
  /** False when entries were lost in a restore, and only the summary came back. */
  readonly timelineComplete: boolean;
};

export interface SessionSearch {
  readonly streamId: string;
  readonly flowId?: string;
  readonly since?: number;
  readonly until?: number;
  readonly before?: { readonly number: number; readonly id: string };
  readonly limit: number;
}

interface Row {
  readonly session_id: string;
  readonly revision: number;
  readonly summary: string;
}

function listed({ session_id: id, revision, summary }: Row): ListedSession {
  return { id, revision, ...(JSON.parse(summary) as PracticeSession) };
}

/** The latest first. A page ends at `limit` sessions, or at about the size of a pull's page. */
export async function listSessions(
  { knex }: Database,
  { streamId, flowId, since, until, before, limit }: SessionSearch,
): Promise<{ sessions: ListedSession[]; more: boolean }> {
  const order = 'started_at DESC, session_id DESC';
  const page = knex(SESSIONS)
    .where({ stream_id: streamId, ...(flowId && { flow_id: flowId }) })
    .orderByRaw(order)
    .limit(limit + 1);
  if (since !== undefined) page.where('started_at', '>=', since);
  if (until !== undefined) page.where('started_at', '<', until);
  if (before) page.whereRaw('(started_at, session_id) < (?, ?)', [before.number, before.id]);

  const { rows } = await knex.raw<{ rows: (Row | { summary: null })[] }>(
    `SELECT session_id, revision,
       CASE WHEN sum(octet_length(summary)) OVER (ORDER BY ${order}) <= ? THEN summary END AS summary
     FROM (?) AS page ORDER BY ${order}`,
    [LIMITS.pullBytes, page],
  );
  const sessions = rows.slice(0, limit).flatMap((row) => (row.summary === null ? [] : listed(row)));
  return { sessions, more: sessions.length < rows.length };
}

export async function sessionDetail(
  database: Database,
  streamId: string,
  sessionId: string,
): Promise<SessionDetail | undefined> {
  const [row] = await database.rows<Row & { timeline: string }>({
    text: `SELECT session_id, revision, summary,
             (SELECT coalesce(string_agg(entry, ',' ORDER BY place), '')
              FROM ${SCHEMAS.live}.history_entries
              WHERE stream_id = $1 AND session_id = $2) AS timeline
           FROM ${SESSIONS} WHERE stream_id = $1 AND session_id = $2`,
    values: [streamId, sessionId],
  });
  if (row === undefined) return undefined;
  const session = listed(row);
  const timeline = JSON.parse(`[${row.timeline}]`) as PracticeEntry[];
  return { ...session, timeline, timelineComplete: timeline.length === session.position.entries };
}

/** The latest session that counts as practice. */
export async function lastPractice(
  database: Database,
  streamId: string,
): Promise<ListedSession | undefined> {
  const [row] = await database.rows<Row>({
    text: `SELECT session_id, revision, summary FROM ${SESSIONS}
           WHERE stream_id = $1 AND practiced ORDER BY started_at DESC LIMIT 1`,
    values: [streamId],
  });
  return row && listed(row);
}
