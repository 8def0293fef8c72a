import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    -- A token belongs to a session, so it goes however the session ends.
    CREATE TABLE handz.push_tokens (
      token text PRIMARY KEY,
      session_id uuid NOT NULL UNIQUE REFERENCES handz.sessions ON DELETE CASCADE,
      environment text NOT NULL,
      permission text NOT NULL,
      time_zone text,
      registered_at timestamptz NOT NULL
    );

    CREATE TABLE handz.silent_pushes (
      session_id uuid PRIMARY KEY REFERENCES handz.sessions ON DELETE CASCADE,
      pulled_to bigint NOT NULL DEFAULT 0,
      changed_to bigint NOT NULL DEFAULT 0,
      due_for bigint NOT NULL DEFAULT 0,
      due_at timestamptz,
      sent_at timestamptz,
      attempts integer NOT NULL DEFAULT 0
    );
    CREATE INDEX ON handz.silent_pushes (due_at) WHERE due_at IS NOT NULL;

    CREATE TABLE handz.notifications (
      id uuid PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      occasion text NOT NULL,
      type_id text NOT NULL,
      summary boolean NOT NULL DEFAULT false,
      context jsonb NOT NULL,
      oplog_id bigint NOT NULL,
      from_device_id uuid,
      raised_at timestamptz NOT NULL,
      scheduled_for timestamptz NOT NULL,
      due_at timestamptz,
      attempts integer NOT NULL DEFAULT 0,
      sessions_left uuid[],
      counted_at timestamptz,
      counted_as text,
      sent_at timestamptz,
      opened_at timestamptz,
      suppressed_reason text,
      failure text,
      app_version text,
      UNIQUE (user_id, occasion)
    );
    CREATE INDEX ON handz.notifications (user_id, raised_at, id);
    CREATE INDEX ON handz.notifications (user_id, counted_at) WHERE counted_at IS NOT NULL;
    CREATE INDEX ON handz.notifications (due_at) WHERE due_at IS NOT NULL;
    CREATE INDEX ON handz.notifications (scheduled_for);
  `);
}
