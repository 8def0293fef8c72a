import { PASSWORD, type Device } from './api.js';
import type { Deployment } from './deployment.js';
import { until } from './until.js';

/** A checkpoint names the stream of the last event that it has seen, until the next event. */
const CHECKPOINTS = ['handz_read.checkpoints', 'handz.reactor_checkpoints'];

/** Every table of the real schema that holds one of these texts, in any column. */
export async function tablesHolding(deployment: Deployment, ...texts: string[]) {
  const tables = await deployment.sql<{ name: string }>(
    "SELECT schemaname || '.' || tablename AS name FROM pg_tables WHERE schemaname LIKE 'handz%'",
  );
  const searches = tables
    .filter(({ name }) => !CHECKPOINTS.includes(name))
    .map(({ name }) => `SELECT '${name}' AS name FROM ${name} t WHERE t::text ILIKE ANY($1)`);
  const found = await deployment.sql<{ name: string }>(
    searches.join(' UNION '),
    texts.map((text) => `%${text}%`),
  );
  return found.map(({ name }) => name).sort();
}

/** Where an erased user's id is, beyond the ledger and the log's last event. */
export async function tracesOf(deployment: Deployment, userId: string) {
  const kept = ['handz.erasures', 'handz.events'];
  return (await tablesHolding(deployment, userId)).filter((name) => !kept.includes(name));
}

export const requestDeletion = (device: Device) =>
  device.api.ok('DELETE', '/v1/account', { token: device.token, json: { password: PASSWORD } });

export function erased(deployment: Deployment, userId: string) {
  const finished = 'SELECT FROM handz.erasures WHERE user_id = $1 AND finished_at IS NOT NULL';
  return until(async () => (await deployment.sql(finished, userId)).length, 'the erasure ends');
}
