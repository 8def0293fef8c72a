import type { Rig } from './rig.js';

/**
 * A trap is a trigger that holds a transaction still, so that a kill falls inside it however fast or
 * slow the machine is. A transaction stops at its nth trigger if `faults.stops` lists n.
 */
export const CREATE_TRAPS = `
  CREATE SCHEMA faults;
  CREATE TABLE faults.stops (n int);
  CREATE FUNCTION faults.pass() RETURNS void LANGUAGE plpgsql AS $$
  DECLARE passed int := coalesce(nullif(current_setting('faults.passed', true), ''), '0')::int + 1;
  BEGIN
    PERFORM set_config('faults.passed', passed::text, true);
    IF EXISTS (SELECT FROM faults.stops WHERE n = passed) THEN PERFORM pg_sleep(600); END IF;
  END $$`;

export interface RowChange {
  /** Such as `DELETE ON handz.users`. */
  change: string;
  when: string;
}

/** Stops the transaction that makes this change at its commit, with all its work done. */
export async function setTrap(rig: Rig, { change, when }: RowChange) {
  await rig.sql(`
    CREATE FUNCTION faults.trap() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN PERFORM faults.pass(); RETURN NULL; END $$;
    CREATE CONSTRAINT TRIGGER trap AFTER ${change} INITIALLY DEFERRED
    FOR EACH ROW WHEN (${when}) EXECUTE FUNCTION faults.trap();
    INSERT INTO faults.stops VALUES (1)`);
}

/**
 * Waits until a transaction is held, and lets the next one pass that stop. `since` leaves out one
 * that a killed server left behind.
 */
export async function trapped(rig: Rig, what: string, since = new Date(0)) {
  const held = "SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND xact_start > $1";
  await rig.until(async () => (await rig.sql(held, since)).length, what);
  await rig.sql('DELETE FROM faults.stops WHERE n = (SELECT min(n) FROM faults.stops)');
}

export async function removeTrap(rig: Rig) {
  await rig.sql('DROP FUNCTION faults.trap CASCADE');
}
