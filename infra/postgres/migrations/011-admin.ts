import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    CREATE TABLE handz.api_keys (
      name text PRIMARY KEY,
      role text NOT NULL,
      hash text NOT NULL UNIQUE,
      created_at timestamptz NOT NULL,
      last_used_at timestamptz,
      revoked_at timestamptz
    );

    -- An entry outlives the account that it was about, and then no longer says whose it was.
    CREATE TABLE handz.audit_entries (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      at timestamptz NOT NULL,
      key_name text NOT NULL,
      role text NOT NULL,
      action text NOT NULL,
      user_id uuid REFERENCES handz.users ON DELETE SET NULL,
      details jsonb NOT NULL,
      status integer
    );
    CREATE INDEX ON handz.audit_entries (at);
    CREATE INDEX ON handz.audit_entries (key_name, id);
    CREATE INDEX ON handz.audit_entries (user_id, id) WHERE user_id IS NOT NULL;

    CREATE TABLE handz.rejected_ops (
      id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      device_id uuid NOT NULL,
      digest text NOT NULL,
      op_id uuid,
      op_type text,
      entity_type text,
      entity_id uuid,
      code text NOT NULL,
      error text NOT NULL,
      op text,
      atomic boolean NOT NULL,
      clock_skew bigint NOT NULL,
      times integer NOT NULL,
      rejected_at timestamptz NOT NULL,
      UNIQUE (user_id, digest)
    );

    CREATE TABLE handz.traffic (
      minute integer NOT NULL,
      node_id uuid NOT NULL,
      figures json NOT NULL,
      live_now integer NOT NULL,
      written_at timestamptz NOT NULL,
      PRIMARY KEY (minute, node_id)
    );
  `);
}
