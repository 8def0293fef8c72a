import { SUMS } from '../../domain/practice/totals.js';
import { fingerprint } from '../../infra/fingerprint.js';

export const HISTORY_TABLES = [
  'history_sessions',
  'history_entries',
  'history_totals',
  'history_runs',
  'history_gameplans',
  'history_deleted_flows',
  'history_unread_imports',
];

/** A path can be longer than an index allows, and can hold a NUL. */
export const lineId = (key: string): string => fingerprint(key);

/** Users' text is stored only inside JSON text. Days are text, which sorts as they do. */
export function createHistoryTables(schema: string): string {
  return `
    CREATE TABLE ${schema}.history_sessions (
      stream_id uuid NOT NULL,
      session_id uuid NOT NULL,
      started_at bigint NOT NULL,
      flow_id uuid,
      revision int NOT NULL,
      practiced boolean NOT NULL,
      summary text NOT NULL,
      PRIMARY KEY (session_id, stream_id)
    ) WITH (fillfactor = 85);
    CREATE INDEX history_sessions_by_start ON ${schema}.history_sessions
      (stream_id, started_at, session_id);
    CREATE INDEX history_sessions_by_flow ON ${schema}.history_sessions
      (flow_id, stream_id, started_at, session_id) WHERE flow_id IS NOT NULL;
    CREATE INDEX history_sessions_practiced ON ${schema}.history_sessions
      (stream_id, started_at) WHERE practiced;

    CREATE TABLE ${schema}.history_entries (
      stream_id uuid NOT NULL,
      session_id uuid NOT NULL,
      place int NOT NULL,
      entry text NOT NULL,
      PRIMARY KEY (stream_id, session_id, place)
    );

    CREATE TABLE ${schema}.history_totals (
      stream_id uuid NOT NULL,
      flow_id uuid,
      ${SUMS.map((sum) => `"${sum}" bigint NOT NULL`).join()},
      line_id text NOT NULL,
      kind text NOT NULL,
      last_day text COLLATE "C",
      sort_day text COLLATE "C" NOT NULL,
      subject text NOT NULL,
      PRIMARY KEY (line_id, stream_id)
    ) WITH (fillfactor = 80);
    CREATE INDEX history_totals_by_day ON ${schema}.history_totals
      (stream_id, kind, sort_day, line_id);
    CREATE INDEX history_totals_by_flow ON ${schema}.history_totals
      (flow_id, stream_id, kind, sort_day, line_id) WHERE flow_id IS NOT NULL;

    CREATE TABLE ${schema}.history_runs (
      stream_id uuid NOT NULL,
      days int NOT NULL,
      first_day text COLLATE "C" NOT NULL,
      last_day text COLLATE "C" NOT NULL,
      PRIMARY KEY (stream_id, last_day)
    );
    CREATE INDEX history_runs_by_length ON ${schema}.history_runs (stream_id, days);

    CREATE TABLE ${schema}.history_gameplans (
      stream_id uuid NOT NULL,
      gameplan_id uuid NOT NULL,
      data text NOT NULL,
      PRIMARY KEY (stream_id, gameplan_id)
    );

    CREATE TABLE ${schema}.history_deleted_flows (
      stream_id uuid NOT NULL,
      flow_id uuid NOT NULL,
      PRIMARY KEY (stream_id, flow_id)
    );

    CREATE TABLE ${schema}.history_unread_imports (
      stream_id uuid NOT NULL,
      item_id uuid NOT NULL,
      PRIMARY KEY (stream_id, item_id)
    )`;
}
