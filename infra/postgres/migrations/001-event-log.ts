import type { Knex } from 'knex';
import { LOCKS } from '../advisory-locks.js';

export async function up(knex: Knex): Promise<void> {
  await knex.schema.withSchema('handz').createTable('deployment', (table) => {
    table.text('key').primary();
    table.text('value').notNullable();
  });

  await knex.schema.withSchema('handz').createTable('events', (table) => {
    table.bigint('position').primary();
    table.bigint('oplog_id').notNullable();
    table.uuid('stream_id').notNullable();
    table.uuid('event_id').notNullable();
    table.integer('schema_version').notNullable();
    table.integer('bytes').notNullable();
    table.text('type').notNullable();
    // Text, not jsonb: jsonb refuses NUL, and a pull sends stored text without parsing it.
    table.text('body').notNullable();
    table.text('meta').notNullable();
    table.unique(['stream_id', 'oplog_id']);
  });

  await knex.raw(`
    CREATE FUNCTION handz.refuse_update() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN RAISE EXCEPTION 'Stored events never change.'; END $$;

    CREATE TRIGGER events_never_change BEFORE UPDATE ON handz.events
    FOR EACH STATEMENT EXECUTE FUNCTION handz.refuse_update();
  `);

  // Appends to many streams at once, and answers for each whether its events are in the log.
  // Positions are taken under a lock that is held until commit, so they become visible in order.
  // They come from the table and not from a sequence, so they survive any kind of dump.
  await knex.raw(`
    CREATE FUNCTION handz.append(
      streams uuid[], expected_heads bigint[], counts int[], last_event_ids uuid[],
      owners int[], oplog_ids bigint[], event_ids uuid[], types text[], versions int[],
      bodies text, metas text
    ) RETURNS boolean[] LANGUAGE plpgsql AS $$
    DECLARE
      fits boolean[];
      stored boolean[];
    BEGIN
      IF current_setting('synchronous_commit') = 'off' THEN
        PERFORM set_config('synchronous_commit', 'on', true);
      END IF;
      PERFORM pg_advisory_xact_lock(${LOCKS.append}, 0);

      SELECT array_agg(head = expected ORDER BY n),
             array_agg(head = expected OR (head > expected AND (
               SELECT event_id FROM handz.events
               WHERE stream_id = stream AND oplog_id = expected + count
             ) IS NOT DISTINCT FROM last_id) ORDER BY n)
      INTO fits, stored
      FROM unnest(streams, expected_heads, counts, last_event_ids)
           WITH ORDINALITY AS a(stream, expected, count, last_id, n),
           LATERAL (
             SELECT coalesce(max(oplog_id), 0) AS head FROM handz.events WHERE stream_id = stream
           ) h;

      INSERT INTO handz.events
        (position, oplog_id, stream_id, event_id, schema_version, bytes, type, body, meta)
      SELECT (SELECT coalesce(max(position), 0) FROM handz.events) + row_number() OVER (),
             e.oplog_id, streams[e.owner], e.event_id, e.version,
             octet_length(e.body) + octet_length(e.meta), e.type, e.body, e.meta
      FROM ROWS FROM (
        unnest(owners), unnest(oplog_ids), unnest(event_ids), unnest(types), unnest(versions),
        string_to_table(bodies, chr(10)), string_to_table(metas, chr(10))
      ) AS e(owner, oplog_id, event_id, type, version, body, meta)
      WHERE fits[e.owner];

      RETURN stored;
    END $$;
  `);
}
