import { statesAfter, type EntityState } from '../../domain/log/entity-state.js';
import { entityKey } from '../../domain/log/event.js';
import { isUnread } from '../../domain/notifications/notification-state.js';
import type { PracticeSession } from '../../domain/practice/practice-session.js';
import { isPractice } from '../../domain/practice/streak.js';
import { bulkInsert, replacing, type Columns } from '../../infra/postgres/bulk-insert.js';
import type { Sql } from '../../infra/postgres/database.js';
import type { Projection, StreamEvent } from '../runtime/projection.js';
import { createHistoryTables, HISTORY_TABLES } from './history-tables.js';
import { extendRuns } from './streak-runs.js';
import { addToTotals, type SessionChange } from './totals-rows.js';

interface Latest extends EntityState {
  readonly streamId: string;
}

interface EntryRow {
  readonly streamId: string;
  readonly sessionId: string;
  readonly place: number;
  readonly entry: unknown;
}

const summaryOf = ({ data }: EntityState): PracticeSession => data as PracticeSession;

const SESSIONS: Columns<Latest> = {
  stream_id: ['uuid', (session) => session.streamId],
  session_id: ['uuid', (session) => session.entityId],
  started_at: ['bigint', (session) => Date.parse(summaryOf(session).startedAt)],
  flow_id: ['uuid', (session) => summaryOf(session).flowId],
  revision: ['int', (session) => session.revision],
  practiced: ['boolean', (session) => isPractice(summaryOf(session))],
  summary: ['line', (session) => JSON.stringify(session.data)],
};

const ENTRIES: Columns<EntryRow> = {
  stream_id: ['uuid', (row) => row.streamId],
  session_id: ['uuid', (row) => row.sessionId],
  place: ['int', (row) => row.place],
  entry: ['line', (row) => JSON.stringify(row.entry)],
};

const GAMEPLANS: Columns<Latest> = {
  stream_id: ['uuid', (plan) => plan.streamId],
  gameplan_id: ['uuid', (plan) => plan.entityId],
  data: ['line', (plan) => JSON.stringify(plan.data)],
};

const DELETED_FLOWS: Columns<Latest> = {
  stream_id: ['uuid', (flow) => flow.streamId],
  flow_id: ['uuid', (flow) => flow.entityId],
};

const UNREAD_IMPORTS: Columns<Latest> = {
  stream_id: ['uuid', (item) => item.streamId],
  item_id: ['uuid', (item) => item.entityId],
};

/** Practice sessions with their timelines, running totals and streaks, and what reminders need. */
export const historyProjection: Projection = {
  name: 'history',
  version: 1,
  tables: HISTORY_TABLES,
  createTables: createHistoryTables,

  async apply(sql, schema, events) {
    const latest = new Map<string, Latest>();
    for (const source of events) {
      for (const state of statesAfter(source).filter(matters)) {
        latest.set(source.streamId + entityKey(state), { ...state, streamId: source.streamId });
      }
    }
    const changed = (type: string, live: boolean): Latest[] =>
      [...latest.values()].filter((s) => s.entityType === type && (s.data !== null) === live);
    const table = (name: string): string => `${schema}.history_${name}`;

    const sessions = changed('practiceSession', true);
    const changes = await changesOf(sql, table('sessions'), sessions);
    const replaceSession = replacing(SESSIONS, ['session_id', 'stream_id']);
    await bulkInsert(sql, table('sessions'), SESSIONS, sessions, replaceSession);
    await bulkInsert(sql, table('entries'), ENTRIES, events.flatMap(entriesOf), '');
    await addToTotals(sql, table('totals'), changes);
    await extendRuns(sql, table('runs'), changes);

    const replacePlan = replacing(GAMEPLANS, ['stream_id', 'gameplan_id']);
    await bulkInsert(sql, table('gameplans'), GAMEPLANS, changed('gameplan', true), replacePlan);
    await remove(sql, table('gameplans'), 'gameplan_id', changed('gameplan', false));
    const flows = table('deleted_flows');
    await bulkInsert(sql, flows, DELETED_FLOWS, changed('flow', false), 'ON CONFLICT DO NOTHING');
    await remove(sql, flows, 'flow_id', changed('flow', true));

    const imports = [...latest.values()].filter(({ entityType }) => entityType === 'inboxItem');
    const marked = (unread: boolean): Latest[] =>
      imports.filter((s) => isUnread(s.data) === unread);
    const unread = table('unread_imports');
    await bulkInsert(sql, unread, UNREAD_IMPORTS, marked(true), 'ON CONFLICT DO NOTHING');
    await remove(sql, unread, 'item_id', marked(false));
  },
};

/** Of a flow, only its deletion and its restoring do. */
function matters({ entityType, data, revision, bornAt, oplogId }: EntityState): boolean {
  if (entityType === 'flow') return data === null || (revision > 1 && bornAt === oplogId);
  return ['practiceSession', 'gameplan', 'inboxItem'].includes(entityType);
}

function entriesOf({ streamId, event: { detail, changes } }: StreamEvent): EntryRow[] {
  const change = changes.find(({ entityType }) => entityType === 'practiceSession');
  const entries = detail?.entries;
  if (!change?.data || !Array.isArray(entries)) return [];
  const first = (change.data as PracticeSession).position.entries - entries.length;
  return entries.map((entry, at) => ({
    ...{ streamId, sessionId: change.entityId },
    ...{ place: first + at, entry },
  }));
}

async function changesOf(
  sql: Sql,
  table: string,
  sessions: readonly Latest[],
): Promise<SessionChange[]> {
  if (sessions.length === 0) return [];
  const rows = await sql.rows<{ key: string; summary: string }>({
    text: `SELECT given.stream::text || given.id AS key, summary
           FROM unnest($1::uuid[], $2::uuid[]) AS given(stream, id),
           LATERAL (SELECT summary FROM ${table}
                    WHERE session_id = given.id AND stream_id = given.stream LIMIT 1) AS stored`,
    values: keysOf(sessions),
  });
  const stored = new Map(rows.map((row) => [row.key, JSON.parse(row.summary) as PracticeSession]));
  return sessions.map((session) => ({
    streamId: session.streamId,
    before: stored.get(session.streamId + session.entityId),
    after: summaryOf(session),
  }));
}

async function remove(sql: Sql, table: string, id: string, gone: readonly Latest[]): Promise<void> {
  if (gone.length === 0) return;
  await sql.rows({
    text: `DELETE FROM ${table} WHERE stream_id = ANY($1)
           AND (stream_id, ${id}) IN (SELECT * FROM unnest($1::uuid[], $2::uuid[]))`,
    values: keysOf(gone),
  });
}

function keysOf(rows: readonly Latest[]): string[][] {
  return [rows.map((row) => row.streamId), rows.map((row) => row.entityId)];
}
