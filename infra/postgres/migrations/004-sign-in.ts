import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    ALTER TABLE handz.users
      ADD sign_in_locale text,
      ALTER email DROP NOT NULL,
      ALTER password_hash DROP NOT NULL,
      ADD display_name text,
      ADD handle text CONSTRAINT users_handle_unique UNIQUE,
      ADD disabled_at timestamptz;

    UPDATE handz.users SET handle = 'user_' || (100000 + numbered.place)
    FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM handz.users) numbered
    WHERE users.id = numbered.id;

    -- The defaults here serve nodes of the release before, which run on during an upgrade.
    ALTER TABLE handz.users
      ALTER handle SET NOT NULL,
      ALTER handle SET DEFAULT 'user_' || floor(random() * 1e15)::bigint;

    ALTER TABLE handz.sessions
      ADD method text NOT NULL DEFAULT 'password',
      ADD generation integer NOT NULL DEFAULT 0,
      ADD started_at timestamptz NOT NULL DEFAULT now(),
      ADD refreshed_at timestamptz NOT NULL DEFAULT now(),
      ADD received_at timestamptz;

    UPDATE handz.sessions
    SET started_at = signed_in_at, refreshed_at = expires_at - interval '4320 hours'
    FROM handz.devices WHERE (devices.user_id, devices.id) = (sessions.user_id, device_id);

    CREATE TABLE handz.avatars (
      user_id uuid PRIMARY KEY REFERENCES handz.users ON DELETE CASCADE,
      id uuid NOT NULL UNIQUE,
      content_type text NOT NULL,
      image bytea NOT NULL
    );

    CREATE TABLE handz.identities (
      provider text NOT NULL,
      subject text NOT NULL,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      confirmed boolean NOT NULL,
      relay_email text,
      authorised_at timestamptz NOT NULL,
      revoked_at timestamptz,
      forwards_mail boolean NOT NULL DEFAULT true,
      forwarding_set_at timestamptz,
      client_id text,
      refresh_token text,
      PRIMARY KEY (provider, subject),
      UNIQUE (user_id, provider)
    );

    CREATE TABLE handz.used_nonces (
      hash text PRIMARY KEY,
      expires_at timestamptz NOT NULL
    );
    CREATE INDEX ON handz.used_nonces (expires_at);

    CREATE TABLE handz.link_tokens (
      hash text PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      purpose text NOT NULL,
      expires_at timestamptz NOT NULL
    );
    CREATE INDEX ON handz.link_tokens (user_id);
    CREATE INDEX ON handz.link_tokens (expires_at);

    CREATE TABLE handz.mail_queue (
      id uuid PRIMARY KEY,
      user_id uuid NOT NULL REFERENCES handz.users ON DELETE CASCADE,
      kind text NOT NULL,
      node_url text NOT NULL,
      queued_at timestamptz NOT NULL,
      due_at timestamptz NOT NULL,
      attempts integer NOT NULL DEFAULT 0
    );
    CREATE INDEX ON handz.mail_queue (user_id);
    CREATE INDEX ON handz.mail_queue (due_at);

    CREATE TABLE handz.attempts (
      subject text NOT NULL,
      lane text NOT NULL,
      count integer NOT NULL,
      last_at timestamptz NOT NULL,
      PRIMARY KEY (subject, lane)
    );
    CREATE INDEX ON handz.attempts (last_at);
  `);
}
