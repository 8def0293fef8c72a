import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    ALTER TABLE handz.users ADD pending_email text;

    CREATE TABLE handz.erasures (
      user_id uuid PRIMARY KEY,
      requested_at timestamptz NOT NULL,
      started_at timestamptz,
      sealed_at timestamptz,
      finished_at timestamptz
    );
    CREATE INDEX ON handz.erasures (user_id) WHERE finished_at IS NULL;

    -- It names no user, so that an outage at Apple keeps nothing else of the account.
    CREATE TABLE handz.apple_revocations (
      id uuid PRIMARY KEY,
      client_id text NOT NULL,
      refresh_token text NOT NULL,
      queued_at timestamptz NOT NULL,
      due_at timestamptz NOT NULL
    );
    CREATE INDEX ON handz.apple_revocations (due_at);
  `);
}
