import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    CREATE TABLE handz.app_store_subscriptions (
      environment text NOT NULL,
      original_transaction_id text NOT NULL,
      -- A subscription outlives its account, so that its buyer can restore it to a new one.
      user_id uuid REFERENCES handz.users ON DELETE SET NULL,
      period jsonb NOT NULL,
      renewal jsonb,
      named_period jsonb,
      PRIMARY KEY (environment, original_transaction_id)
    );
    CREATE INDEX ON handz.app_store_subscriptions (user_id);

    CREATE TABLE handz.subscription_states (
      user_id uuid PRIMARY KEY REFERENCES handz.users ON DELETE CASCADE,
      as_of timestamptz NOT NULL,
      subscription jsonb
    );

    CREATE TABLE handz.subscription_outbox (
      user_id uuid PRIMARY KEY REFERENCES handz.subscription_states ON DELETE CASCADE,
      as_of timestamptz NOT NULL
    );

    -- A trigger, so that a restore fills the outbox too: an archive's rows can be newer than its log.
    CREATE FUNCTION handz.note_subscription_state() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO handz.subscription_outbox VALUES (NEW.user_id, NEW.as_of)
      ON CONFLICT (user_id) DO UPDATE SET as_of = excluded.as_of;
      RETURN NULL;
    END $$;

    CREATE TRIGGER subscription_states_change AFTER INSERT OR UPDATE ON handz.subscription_states
    FOR EACH ROW EXECUTE FUNCTION handz.note_subscription_state();
  `);
}
