import { LOCKS } from '../../infra/postgres/advisory-locks.js';
import type { Deployment } from './deployment.js';

/** The id of the database connection that holds each lease which is taken. */
export async function leaseHolders(deployment: Deployment) {
  const locks = await deployment.sql<{ pid: number }>(
    `SELECT pid FROM pg_locks JOIN pg_database ON pg_database.oid = database
     WHERE datname = current_database() AND locktype = 'advisory' AND classid = $1 AND granted`,
    LOCKS.lease,
  );
  return locks.map(({ pid }) => pid);
}
