import type { FeedChange, FeedRecord } from '../feed-record.js';
import { ACCOUNT_CREATED, GATE_HIT } from '../telemetry-entry.js';
import type { Counts, FunnelStep } from './metrics.js';

const EDITS = ['UPSERT', 'DELETE', 'RESTORE', 'REVERT'];
/** An app sends these by itself. */
const UNATTENDED = ['ACK_NOTICE', 'RECOVER'];

/** The user did it, on one of their own devices. */
export function isOwnOp({ oplogId, deviceId, byParticipant, type }: FeedRecord): boolean {
  return oplogId !== null && deviceId !== null && !byParticipant && !UNATTENDED.includes(type);
}

/** The counts to which a record adds one. */
export function countsOf(record: FeedRecord): (keyof Counts)[] {
  const { type, resolution, changes } = record;
  if (type === ACCOUNT_CREATED) return ['signups'];
  if (type === GATE_HIT) return ['gateRefusals'];
  if (type === 'gate_shown') return ['gatesShown'];
  if (!EDITS.includes(type)) return changes.flatMap(sessionCounts);
  if (!isOwnOp(record)) return [];
  return resolution === null ? ['edits'] : ['edits', 'conflicts'];
}

/** A session changes no more once it has ended, so its end is seen once. */
function sessionCounts({ entityType, kind, fields }: FeedChange): (keyof Counts)[] {
  if (entityType !== 'practiceSession') return [];
  const counts: (keyof Counts)[] = [];
  if (kind === 'created') counts.push('sessionsStarted');
  if (kind === 'created' && fields.creditSpent === true) counts.push('creditsSpent');
  if (fields.status === 'completed') counts.push('sessionsCompleted');
  if (fields.status === 'interrupted') counts.push('sessionsInterrupted');
  return counts;
}

export function stepsOf(record: FeedRecord): FunnelStep[] {
  if (record.type === ACCOUNT_CREATED) return ['signup'];
  if (record.byParticipant) return [];
  return record.changes.flatMap((change) =>
    stepsIn(change, isOwnOp(record) && record.type === 'UPSERT'),
  );
}

function stepsIn(
  { entityType, kind, revision, fields }: FeedChange,
  isOwnSave: boolean,
): FunnelStep[] {
  // What a participant makes in a shared folder is a mirror in their own log from the start.
  const isNew = kind === 'created' || (isOwnSave && kind === 'mirrored' && revision === 1);
  if (isNew && entityType === 'flow') return ['firstFlow'];
  if (kind === 'created' && entityType === 'practiceSession') return ['practice'];
  if (entityType !== 'entitlement') return [];
  const plans = [fields.plan, fields.environment === 'sandbox' ? null : fields.subscriptionPlan];
  return (['trial', 'pro'] as const).filter((plan) => plans.includes(plan));
}

/** What the user chose for a conflict, if that is what the record is. */
export function choiceOf({ type, changes }: FeedRecord): string | undefined {
  const conflict = changes.find(({ entityType }) => entityType === 'conflict');
  if (type !== 'RESOLVE_CONFLICT' || conflict === undefined) return undefined;
  return typeof conflict.fields.choice === 'string' ? conflict.fields.choice : 'undo';
}
