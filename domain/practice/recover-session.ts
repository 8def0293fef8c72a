import * as z from 'zod';
import { jsonEqual, type JsonObject } from '../json/json-value.js';
import { practiceLogMessages as say } from '../messages/en/practice-log.js';
import type { Action } from '../sync/action.js';
import { refOf, type Decision, type DecisionContext } from '../sync/decision.js';
import { schemaError } from '../sync/entity-validation.js';
import { parseToFirstIssue } from '../sync/first-issue.js';
import { parseTime } from '../sync/field-schemas.js';
import { reject, Rejection, type Op } from '../sync/op.js';
import type { RecoverPayload } from '../sync/recovery.js';
import { admitSession, closedGate } from './admit-session.js';
import { CLOCK_TOLERANCE_MS } from './append-log.js';
import { checkSummary, progressOf } from './check-summary.js';
import {
  practiceSessionSchema,
  practiceSessionType,
  type PracticeSession,
} from './practice-session.js';
import { sourceOf } from './practice-source.js';
import { withoutNulls } from './read-entries.js';

const payloadSchema = z.object({ data: practiceSessionSchema });

/** Takes back the summary of a session that a restored log has lost, in whole or in part. */
export const recoverSession: Action = {
  opType: 'RECOVER',
  entityType: practiceSessionType.name,
  decide: decideRecovery,
};

function decideRecovery(context: DecisionContext, op: Op): Decision {
  const { eventId, data } = op.payload as RecoverPayload;
  if (data === null) reject('INVALID_OP', say.neverDeleted(), 'payload.data');
  const lost = readSummary(data);
  const applied = { outcome: { status: 'applied' }, detail: { eventId } } as const;
  const held = context.state.entity(op)?.data as PracticeSession | null | undefined;
  if (held) {
    if (grewFrom(lost, held)) return { ...applied, writes: [] };
    if (!grewFrom(held, lost)) reject('REVISION_MISMATCH', say.diverged(), 'payload.data');
    // Its start was admitted and charged, and stays as the server decided it.
    return { ...applied, writes: [{ ...refOf(op), data: { ...held, ...progressOf(lost) } }] };
  }

  const startedAt = Date.parse(lost.startedAt);
  if (startedAt > context.now + CLOCK_TOLERANCE_MS) {
    reject('INVALID_OP', say.inFuture(), 'payload.data.startedAt');
  }
  const { creditMonth, ...session } = lost;
  // It pays in the month that paid before, though never in one that ended before it began.
  const paidAt = parseTime(`${creditMonth}-01T00:00:00Z`) ?? startedAt;
  // What it names may be lost too, or be recovered after it.
  const source = sourceOf(context.state, lost);
  const arrival = { source, late: true, chargeAt: Math.max(paidAt, startedAt) };
  const { terms, writes } = admitSession(context, lost, arrival);
  if (!lost.counted) {
    return { ...applied, writes: [{ ...refOf(op), data: { ...session, overdrawn: true } }] };
  }
  // The plan that covered it may be lost too. Refused, it can come again once that is back.
  if (!terms.counted) throw closedGate('NO_PRACTICE_CREDITS');
  return { ...applied, writes: [{ ...refOf(op), data: { ...session, ...terms } }, ...writes] };
}

function readSummary(data: JsonObject): PracticeSession {
  const given = withoutNulls({ data });
  const parsed = parseToFirstIssue(payloadSchema, given);
  if (!parsed.success) throw new Rejection(schemaError(parsed.error, given));
  checkSummary(parsed.data.data);
  return parsed.data.data;
}

/** Whether `later` is `earlier`, or `earlier` with more entries. */
function grewFrom(earlier: PracticeSession, later: PracticeSession): boolean {
  const plan = ({ flowId, inboxItemId, startedAt, items }: PracticeSession): JsonObject => ({
    source: flowId ?? `inbox ${inboxItemId}`,
    startedAt,
    items: items.map((item) => ({ ...item, setsCompleted: 0, setsSkipped: 0, workMs: 0 })),
  });
  if (!jsonEqual(plan(earlier), plan(later))) return false;
  if (earlier.status !== 'active' || earlier.position.entries >= later.position.entries) {
    return jsonEqual(progressOf(earlier), progressOf(later));
  }
  return earlier.items.every((item, at) => {
    const { setsCompleted = 0, setsSkipped = 0 } = later.items[at] ?? {};
    return setsCompleted >= item.setsCompleted && setsSkipped >= item.setsSkipped;
  });
}
