import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.raw(`
    -- A row outlives an erased user, until what the other one's log holds of them is gone too.
    CREATE TABLE handz.share_pairs (
      owner_id uuid NOT NULL,
      participant_id uuid NOT NULL,
      PRIMARY KEY (owner_id, participant_id)
    );
    CREATE INDEX ON handz.share_pairs (participant_id);

    CREATE TABLE handz.share_backlog (
      owner_id uuid NOT NULL,
      participant_id uuid NOT NULL,
      ticket bigserial NOT NULL,
      due_at timestamptz NOT NULL DEFAULT '-infinity',
      PRIMARY KEY (owner_id, participant_id),
      FOREIGN KEY (owner_id, participant_id) REFERENCES handz.share_pairs ON DELETE CASCADE
    );

    -- A trigger, so that a restore fills the backlog too: its log may end inside a backfill.
    CREATE FUNCTION handz.note_share_pair() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO handz.share_backlog VALUES (NEW.owner_id, NEW.participant_id)
      ON CONFLICT (owner_id, participant_id) DO UPDATE SET ticket = excluded.ticket;
      RETURN NULL;
    END $$;

    CREATE TRIGGER share_pairs_change AFTER INSERT OR UPDATE ON handz.share_pairs
    FOR EACH ROW EXECUTE FUNCTION handz.note_share_pair();
  `);
}
