import type { Api } from '../../support/api.js';
import { compare, type Finding, type StoredEvent, type Told } from './checker.js';

export interface Store {
  sql<Row>(text: string, ...values: unknown[]): Promise<Row[]>;
}

/** Reads the log's table itself, so that no cache of the server's can vouch for it. The load must be settled. */
export async function auditLog(store: Store, told: Told[]) {
  const findings: Finding[] = [];
  for (const user of told) {
    const stored = await store.sql<StoredEvent>(
      `SELECT oplog_id::int AS "oplogId", event_id AS "eventId", body
       FROM handz.events WHERE stream_id = $1 ORDER BY oplog_id`,
      user.userId,
    );
    findings.push(...compare(user, stored));
    if (user.pulls.some((pulled) => pulled.at(-1)?.oplogId !== stored.at(-1)?.oplogId)) {
      findings.push({ kind: 'gap', detail: `user ${user.userId}: a pull ends short of the log` });
    }
  }
  return findings;
}

/** Compares each projection, or the one named, with a replay of the log. It is right under load. */
export async function auditProjections(server: Api, only?: string) {
  const findings: Finding[] = [];
  const { items } = await server.admin('GET', '/projections');
  for (const { name, parked } of items.filter((it) => it.name === (only ?? it.name))) {
    const faults = [...parked];
    for (let query = '?'; query;) {
      const { differences, next } = await server.admin(
        'GET',
        `/projections/${name}/verify${query}`,
      );
      faults.push(...differences);
      query = next && `?cursor=${next}`;
    }
    for (const fault of faults) {
      findings.push({ kind: 'projection', detail: `${name}: ${JSON.stringify(fault)}` });
    }
  }
  return findings;
}

export function failOn(findings: Finding[]) {
  if (findings.length === 0) return;
  const lines = findings.slice(0, 20).map(({ kind, detail }) => `  ${kind}: ${detail}`);
  throw new Error([`The checker has ${findings.length} findings.`, ...lines].join('\n'));
}
