export const STATE_TABLES = ['state_entities', 'state_versions', 'state_receipts', 'state_totals'];

export function createStateTables(schema: string): string {
  return `
    CREATE TABLE ${schema}.state_entities (
      stream_id uuid NOT NULL,
      entity_id uuid NOT NULL,
      oplog_id bigint NOT NULL,
      atomic_end bigint NOT NULL,
      born_at bigint NOT NULL,
      moved_at bigint NOT NULL,
      hash bigint NOT NULL,
      revision int NOT NULL,
      bytes int NOT NULL,
      evicted boolean NOT NULL,
      entity_type text NOT NULL,
      placement text NOT NULL,
      tags text[] NOT NULL,
      envelope text NOT NULL,
      source text,
      data text,
      PRIMARY KEY (entity_id, stream_id, entity_type)
    );
    CREATE INDEX state_entities_by_change ON ${schema}.state_entities (stream_id, atomic_end)
      WHERE atomic_end > 0;
    CREATE INDEX state_entities_by_age ON ${schema}.state_entities
      (stream_id, entity_type, born_at, entity_id) WHERE data IS NOT NULL;
    CREATE INDEX state_entities_deleted ON ${schema}.state_entities (stream_id, oplog_id)
      WHERE data IS NULL;
    CREATE INDEX state_entities_by_tag ON ${schema}.state_entities USING gin (tags)
      WHERE tags <> '{}';

    CREATE TABLE ${schema}.state_versions (
      stream_id uuid NOT NULL,
      entity_id uuid NOT NULL,
      oplog_id bigint NOT NULL,
      revision int NOT NULL,
      entity_type text NOT NULL,
      PRIMARY KEY (stream_id, entity_id, entity_type, revision)
    );

    CREATE TABLE ${schema}.state_receipts (
      stream_id uuid NOT NULL,
      op_id uuid NOT NULL,
      oplog_id bigint NOT NULL,
      receipt text NOT NULL,
      PRIMARY KEY (stream_id, op_id)
    );

    CREATE TABLE ${schema}.state_totals (
      stream_id uuid NOT NULL,
      live bigint NOT NULL,
      own bigint NOT NULL,
      digest bigint NOT NULL,
      entity_type text NOT NULL,
      PRIMARY KEY (stream_id, entity_type)
    ) WITH (fillfactor = 70)`;
}

/** All users' tags share one index, and many name the same catalog move. This keeps them apart. */
export function scopedTag(streamId: string, tag: string): string {
  return `${streamId.slice(0, 8)}:${tag}`;
}
