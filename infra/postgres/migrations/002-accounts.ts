import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.schema
    .withSchema('handz')
    .createTable('users', (table) => {
      table.uuid('id').primary();
      table.text('email').notNullable().unique();
      table.text('password_hash').notNullable();
      table.timestamp('created_at').notNullable();
      table.timestamp('email_verified_at');
    })
    .createTable('devices', (table) => {
      table
        .uuid('user_id')
        .notNullable()
        .references('id')
        .inTable('handz.users')
        .onDelete('CASCADE');
      table.uuid('id').notNullable();
      table.text('name');
      table.text('platform');
      table.text('app_version');
      table.text('time_zone');
      table.timestamp('signed_in_at').notNullable();
      table.primary(['user_id', 'id']);
    })
    .createTable('sessions', (table) => {
      table.uuid('id').primary();
      table.uuid('user_id').notNullable();
      table.uuid('device_id').notNullable();
      table.text('refresh_hash').notNullable();
      table.text('previous_refresh_hash');
      table.timestamp('expires_at').notNullable();
      table
        .foreign(['user_id', 'device_id'])
        .references(['user_id', 'id'])
        .inTable('handz.devices')
        .onDelete('CASCADE');
      table.index(['user_id', 'device_id']);
    })
    .createTable('ended_sessions', (table) => {
      table.uuid('id').notNullable();
      table.timestamp('ended_at').notNullable().index();
    });

  // Nodes poll this short list, so that an access token stops working however its session ended.
  await knex.raw(`
    CREATE FUNCTION handz.note_ended_session() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO handz.ended_sessions VALUES (OLD.id, clock_timestamp());
      RETURN NULL;
    END $$;

    CREATE TRIGGER sessions_end AFTER DELETE ON handz.sessions
    FOR EACH ROW EXECUTE FUNCTION handz.note_ended_session();
  `);
}
