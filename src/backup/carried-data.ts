import type { Fact } from '../../infra/postgres/deployment-facts.js';

/**
 * The tables of schema `handz` whose rows an archive holds, each after those that it refers to.
 * A name stays here after a migration drops or renames its table, for the sake of old archives.
 */
export const CARRIED_TABLES: readonly string[] = [
  'erasures',
  'apple_revocations',
  'users',
  'devices',
  'sessions',
  'push_tokens',
  'notifications',
  'telemetry',
  'notice_channels',
  'notices',
  'notice_handovers',
  'avatars',
  'uploads',
  'upload_parts',
  'identities',
  'used_nonces',
  'link_tokens',
  'mail_queue',
  'app_store_subscriptions',
  'subscription_states',
  'share_tokens',
  'delivery_retries',
  'share_pairs',
  'api_keys',
  'audit_entries',
];

/** Every other table of that schema, and why its rows are not copied. */
export const TABLES_LEFT_OUT: Readonly<Record<string, string>> = {
  events: 'Events are read through the log, whichever kind it is.',
  reactor_checkpoints: 'Positions differ between logs, so these travel as markers among events.',
  deployment: 'Only the facts below travel.',
  ended_sessions: 'Only nodes that were running when a session ended need to hear of it.',
  attempts: 'The counts last a day, and a restore may as well start them again.',
  subscription_outbox: 'Restoring the subscription states fills it, so that each is checked.',
  share_backlog: 'Restoring the pairs fills it, so that each is compared in full.',
  upload_claims: 'They last for minutes, while an op is on its way to the log.',
  silent_pushes: 'It counts in oplog ids, which a restore may take back.',
  rejected_ops:
    'They were judged against a log that a restore may take back, and devices have them.',
  traffic: 'It describes the nodes of the last day.',
  device_presence: 'It counts in oplog ids too, and each device reports again.',
  device_commands: 'A restore must never repeat a wipe.',
  migrations: 'The header names them, and a restore runs them.',
  migrations_lock: 'It holds no data.',
};

const FACT_TRAVELS: Record<Fact, boolean> = {
  'signing-secret': true,
  'pseudonym-key': true,
  log: false,
  'postgres-log': false,
  restoring: false,
  'pushes-since': false,
};

export const CARRIED_FACTS = (Object.keys(FACT_TRAVELS) as Fact[]).filter(
  (fact) => FACT_TRAVELS[fact],
);
