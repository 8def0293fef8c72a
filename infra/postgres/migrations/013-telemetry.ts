import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    CREATE TABLE handz.telemetry (
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      id uuid NOT NULL,
      type text NOT NULL,
      device_id uuid,
      recorded_at timestamptz NOT NULL,
      occurred_at timestamptz,
      fields json NOT NULL,
      position bigint UNIQUE,
      telemetry_id integer,
      expired_through integer,
      published boolean NOT NULL DEFAULT false,
      PRIMARY KEY (user_id, id, type),
      UNIQUE (user_id, telemetry_id)
    );
    CREATE INDEX ON handz.telemetry (recorded_at, id) WHERE position IS NULL;
    CREATE INDEX ON handz.telemetry (position) WHERE NOT published;
    CREATE INDEX ON handz.telemetry (recorded_at) WHERE type <> 'ACCOUNT_CREATED';

    INSERT INTO handz.telemetry (user_id, id, type, recorded_at, fields)
    SELECT id, id, 'ACCOUNT_CREATED', created_at, '{}' FROM handz.users;
  `);
}
