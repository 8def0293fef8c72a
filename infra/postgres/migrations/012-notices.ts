import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    CREATE TABLE handz.notice_channels (
      name text PRIMARY KEY,
      enabled boolean NOT NULL,
      delivery text NOT NULL,
      backlog integer,
      devices text NOT NULL
    );

    -- What was published, for admins. Devices get a notice from the log alone.
    CREATE TABLE handz.notices (
      id uuid PRIMARY KEY,
      sequence bigint NOT NULL,
      channel text NOT NULL,
      user_id uuid REFERENCES handz.users ON DELETE CASCADE,
      device_id uuid,
      sent integer NOT NULL,
      withdrawn_at timestamptz,
      notice text NOT NULL
    );
    CREATE INDEX ON handz.notices (sequence, id);
    CREATE INDEX ON handz.notices (channel, sequence, id);
    CREATE INDEX ON handz.notices (user_id, sequence, id);

    CREATE TABLE handz.notice_handovers (
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      device_id uuid NOT NULL,
      notice_id uuid NOT NULL,
      times integer NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (user_id, device_id, notice_id)
    );
    CREATE INDEX ON handz.notice_handovers (expires_at);

    CREATE INDEX ON handz.devices (id);
    CREATE INDEX ON handz.devices (signed_in_at);

    -- It changes all the time, so no column that changes has an index.
    CREATE TABLE handz.device_presence (
      user_id uuid NOT NULL,
      device_id uuid NOT NULL,
      seen_at timestamptz NOT NULL,
      acknowledged_to bigint,
      PRIMARY KEY (user_id, device_id),
      FOREIGN KEY (user_id, device_id) REFERENCES handz.devices ON DELETE CASCADE
    ) WITH (fillfactor = 70);

    CREATE TABLE handz.device_commands (
      id uuid PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      device_id uuid NOT NULL,
      -- A later sign-in never gets it, even if a restored database shows it as open again.
      session_ids uuid[] NOT NULL,
      kind text NOT NULL,
      issued_at timestamptz NOT NULL,
      -- By the database's clock, which every node shares.
      written_at timestamptz NOT NULL DEFAULT clock_timestamp(),
      delivered_at timestamptz,
      acknowledged_at timestamptz,
      outcome text,
      error_code text,
      diagnostics json
    );
    CREATE INDEX ON handz.device_commands (user_id, device_id, written_at);
    CREATE INDEX ON handz.device_commands (written_at) WHERE outcome IS NULL;
  `);
}
