import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    CREATE TABLE handz.uploads (
      id uuid PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      sha256 text NOT NULL,
      bytes bigint NOT NULL,
      received bigint NOT NULL DEFAULT 0,
      -- Set once the stored bytes have matched the hash.
      content_type text,
      held_until timestamptz NOT NULL,
      check_at timestamptz NOT NULL,
      -- Rises with each use, so that a removal which was decided before that use does nothing.
      version bigint NOT NULL DEFAULT 0,
      UNIQUE (user_id, sha256, bytes)
    );
    CREATE INDEX ON handz.uploads (check_at);

    -- A row comes before its file and goes after it. With no upload, it is the sweep's to remove.
    CREATE TABLE handz.upload_parts (
      key text COLLATE "C" PRIMARY KEY,
      upload_id uuid REFERENCES handz.uploads ON DELETE SET NULL,
      start bigint NOT NULL,
      bytes integer NOT NULL,
      loose_since timestamptz,
      UNIQUE (upload_id, start)
    );
    CREATE INDEX ON handz.upload_parts (loose_since) WHERE upload_id IS NULL;

    CREATE TABLE handz.upload_claims (
      upload_id uuid NOT NULL REFERENCES handz.uploads ON DELETE CASCADE,
      op_id uuid NOT NULL,
      claimed_at timestamptz NOT NULL,
      PRIMARY KEY (upload_id, op_id)
    );
  `);
}
