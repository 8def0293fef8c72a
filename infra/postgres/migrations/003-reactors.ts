import type { Knex } from 'knex';

export async function up(knex: Knex): Promise<void> {
  await knex.schema.withSchema('handz').createTable('reactor_checkpoints', (table) => {
    table.text('name').primary();
    table.text('position').notNullable();
    table.json('last_event');
  });
}
