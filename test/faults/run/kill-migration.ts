import pg from 'pg';
import { startEmbeddedPostgres } from '../../../infra/postgres/embedded/embedded-postgres.js';
import { expectRefusal, kill, type Stage } from './stage.js';
import { CREATE_TRAPS, trapped } from './traps.js';

/** The migrations have more statements than this. */
const STATEMENTS = 60;

export const MOST_MIGRATION_KILLS = 10;

/** Makes an empty database, and kills each of the first starts at a later statement of its migration. */
export async function* killMigrations(stage: Stage, count: number) {
  const { rig, chance } = stage;
  const span = Math.floor(STATEMENTS / count);
  const stops = Array.from({ length: count }, (_, n) => n * span + chance.between(1, span));
  await createDatabase(rig.dataDir, stops);

  for (const stop of stops) {
    const began = new Date();
    const started = rig.tryToStart();
    started.catch(rig.fail);
    await trapped(rig, 'the migration is under way', began);
    const victim = chance.pick(['server', 'postgres', 'both'] as const);
    const name = await kill(stage, victim);
    const ended = await started;
    if (ended === undefined) throw new Error('The server started without its migration.');
    if (victim === 'postgres') expectRefusal(ended);
    yield `${name}, at statement ${stop} of a migration`;
  }
  await rig.start();
  await rig.sql('DROP FUNCTION faults.migration_trap CASCADE');
}

async function createDatabase(dataDir: string, stops: number[]) {
  const postgres = await startEmbeddedPostgres({ dataDir });
  const client = new pg.Client(postgres.url);
  try {
    await client.connect();
    await client.query(`${CREATE_TRAPS};
      CREATE FUNCTION faults.migration_trap() RETURNS event_trigger LANGUAGE plpgsql
      AS $$ BEGIN PERFORM faults.pass(); END $$;
      CREATE EVENT TRIGGER trap ON ddl_command_end EXECUTE FUNCTION faults.migration_trap();
      INSERT INTO faults.stops SELECT unnest(ARRAY[${stops}])`);
  } finally {
    await client.end();
    await postgres.stop();
  }
}
