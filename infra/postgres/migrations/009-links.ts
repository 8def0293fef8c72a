import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    -- A sender's log names a recipient by this, which leads nowhere once the account is erased.
    ALTER TABLE handz.users ADD inbox_address uuid NOT NULL UNIQUE DEFAULT gen_random_uuid();

    -- It only says whose log to ask. That log says whether the link is live.
    CREATE TABLE handz.share_tokens (
      token text PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      link_id uuid NOT NULL,
      checked_at timestamptz NOT NULL,
      UNIQUE (user_id, link_id)
    );
    CREATE INDEX ON handz.share_tokens (user_id, checked_at);

    CREATE TABLE handz.delivery_retries (
      sender_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      oplog_id bigint NOT NULL,
      due_at timestamptz NOT NULL,
      PRIMARY KEY (sender_id, oplog_id)
    );
    CREATE INDEX ON handz.delivery_retries (due_at);
  `);
}
