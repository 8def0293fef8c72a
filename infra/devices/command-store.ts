import type { Knex } from 'knex';
import type { CommandKind, DeviceCommand } from '../../domain/notices/device-command.js';
import type { Sql } from '../postgres/database.js';
import type { DeviceRef } from './presence-store.js';

const COMMANDS = 'handz.device_commands';

/** For each device, besides those that are open. */
const COMMANDS_KEPT = 20;

export const COMMAND_STATUSES = [
  'pending',
  'delivered',
  'done',
  'failed',
  'cancelled',
  'lapsed',
] as const;

export interface StoredCommand extends DeviceCommand, DeviceRef {
  readonly status: (typeof COMMAND_STATUSES)[number];
  readonly issuedAt: Date;
  readonly deliveredAt: Date | null;
  readonly acknowledgedAt: Date | null;
  readonly errorCode: string | null;
  readonly diagnostics: object | null;
}

const REACHABLE = `EXISTS (SELECT FROM handz.sessions s WHERE s.id = ANY(session_ids) AND expires_at > ?)`;

const ofDevice = (knex: Knex, { userId, deviceId }: DeviceRef): Knex.QueryBuilder =>
  knex(COMMANDS).where({ user_id: userId, device_id: deviceId });

/** The newest first. */
export function listCommands(
  knex: Knex,
  now: number,
  { userId, deviceId, id }: { userId: string; deviceId?: string; id?: string },
): Promise<StoredCommand[]> {
  const status = `coalesce(outcome, CASE WHEN delivered_at IS NOT NULL THEN 'delivered'
    WHEN ${REACHABLE} THEN 'pending' ELSE 'lapsed' END) AS status`;
  const query = knex(COMMANDS).where({ user_id: userId }).orderBy('written_at', 'desc');
  if (deviceId !== undefined) query.where({ device_id: deviceId });
  if (id !== undefined) query.where({ id });
  return query.select<StoredCommand[]>(
    'id',
    'user_id as userId',
    'device_id as deviceId',
    'kind',
    knex.raw(status, [new Date(now)]),
    'issued_at as issuedAt',
    'delivered_at as deliveredAt',
    'acknowledged_at as acknowledgedAt',
    'error_code as errorCode',
    'diagnostics',
  );
}

/**
 * It takes the place of an open command of its kind, and gives its id. Nothing if the device has no
 * session. The caller holds the user's lock.
 */
export async function insertCommand(
  trx: Knex.Transaction,
  device: DeviceRef,
  { id, kind, now }: { id: string; kind: CommandKind; now: number },
): Promise<string | undefined> {
  const owner = { user_id: device.userId, device_id: device.deviceId };
  const sessionIds = await trx('handz.sessions')
    .where(owner)
    .where('expires_at', '>', new Date(now))
    .pluck<string[]>('id');
  if (sessionIds.length === 0) return undefined;
  // A device that is obeying a wipe hears no later one, so the open one has to stand.
  if (kind === 'wipe') {
    const [open] = await ofDevice(trx, device)
      .where({ kind, outcome: null })
      .whereRaw('session_ids @> ?::uuid[]', [sessionIds])
      .pluck<string[]>('id');
    if (open !== undefined) return open;
  }
  await ofDevice(trx, device).where({ kind, outcome: null }).update({ outcome: 'cancelled' });
  const closed = ofDevice(trx, device).whereNotNull('outcome').orderBy('written_at', 'desc');
  await trx(COMMANDS).whereIn('id', closed.offset(COMMANDS_KEPT).select('id')).delete();
  await trx(COMMANDS).insert({
    id,
    ...owner,
    session_ids: sessionIds,
    kind,
    issued_at: new Date(now),
  });
  return id;
}

export async function cancelCommand(knex: Knex, device: DeviceRef, id: string): Promise<void> {
  await ofDevice(knex, device)
    .where({ id, outcome: null, delivered_at: null })
    .update({ outcome: 'cancelled' });
}

export interface OpenCommand extends DeviceCommand {
  /** No page has carried it before. */
  readonly fresh: boolean;
}

/** A session's open commands, the oldest first, which count as delivered from now on. */
export function deliverCommands(
  sql: Sql,
  { userId, deviceId, sessionId }: DeviceRef & { sessionId: string },
  now: number,
): Promise<OpenCommand[]> {
  return sql.rows({
    text: `WITH found AS (
             SELECT id, kind, written_at, delivered_at IS NULL AS fresh FROM ${COMMANDS}
             WHERE user_id = $1 AND device_id = $2 AND $3 = ANY(session_ids) AND outcome IS NULL
             ORDER BY written_at FOR UPDATE
           ), marked AS (
             UPDATE ${COMMANDS} SET delivered_at = $4 WHERE id IN (SELECT id FROM found WHERE fresh)
           )
           SELECT id, kind, fresh FROM found ORDER BY written_at`,
    values: [userId, deviceId, sessionId, new Date(now)],
  });
}

export interface CommandResult {
  readonly outcome: 'done' | 'failed';
  readonly errorCode?: string;
  readonly diagnostics?: object;
}

/** The first result stands. False if the command is not this session's, or has one. */
export async function closeCommand(
  knex: Knex,
  caller: DeviceRef & { sessionId: string },
  { id, now, outcome, errorCode, diagnostics }: CommandResult & { id: string; now: number },
): Promise<boolean> {
  const closed: number = await ofDevice(knex, caller)
    .where({ id, outcome: null })
    .whereRaw('? = ANY(session_ids)', [caller.sessionId])
    .update({
      outcome,
      acknowledged_at: new Date(now),
      error_code: errorCode ?? null,
      diagnostics: diagnostics ? JSON.stringify(diagnostics) : null,
    });
  return closed === 1;
}

export interface Commanded {
  readonly id: string;
  readonly userId: string;
  readonly sessionId: string;
}

/** Open commands written since an earlier answer's `at`, with an overlap for slow commits, or all. */
export async function commandsSince(
  sql: Sql,
  since: Date | null,
): Promise<{ at: Date; commands: Commanded[] }> {
  const [row] = await sql.rows<{ at: Date; commands: Commanded[] }>({
    name: 'device-commands-since',
    text: `SELECT now() AS at,
             coalesce(json_agg(json_build_object('id', c.id, 'userId', c.user_id, 'sessionId', s.id)),
               '[]') AS commands
           FROM ${COMMANDS} c JOIN handz.sessions s ON s.id = ANY(session_ids)
           WHERE outcome IS NULL
             AND written_at > coalesce($1::timestamptz - interval '10 seconds', '-infinity')`,
    values: [since],
  });
  return row as { at: Date; commands: Commanded[] };
}
