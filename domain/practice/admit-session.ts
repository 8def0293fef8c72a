import { entitlementOf, entitlementType, type Entitlement } from '../entitlements/entitlement.js';
import { snapshotOf, writableFlows } from '../entitlements/flow-cap.js';
import { checkGate, type Attempt } from '../entitlements/gate.js';
import { GATE_TYPES } from '../entitlements/reason-code.js';
import type { JsonObject } from '../json/json-value.js';
import { practiceLogMessages as say } from '../messages/en/practice-log.js';
import type { DecisionContext, Write } from '../sync/decision.js';
import { opError, Rejection } from '../sync/op.js';
import { creditMonth, creditsSpentAt } from './practice-credits.js';
import type { PracticeSession } from './practice-session.js';
import type { PracticeSource } from './practice-source.js';

const REFUSALS = {
  NO_PRACTICE_CREDITS: say.noCredits,
  SAVE_TO_PRACTICE: say.saveToPractice,
  FLOW_READ_ONLY: say.flowReadOnly,
};

export function closedGate(code: keyof typeof REFUSALS): Rejection {
  return new Rejection(opError(code, REFUSALS[code](), { gate: GATE_TYPES[code] }));
}

export interface Arrival {
  readonly source: PracticeSource;
  /** It has taken place already, so a lack of credits cannot stop it. */
  readonly late: boolean;
  /** A time in the month that pays. */
  readonly chargeAt: number;
}

export interface Admission {
  readonly terms: Pick<PracticeSession, 'creditMonth' | 'overdrawn' | 'counted'>;
  /** The entitlement with the credit spent, to be written in the session's own event. */
  readonly writes: Write[];
}

/** Puts a new session to the gate, and charges it. This happens once, at its start. */
export function admitSession(
  context: DecisionContext,
  { flowId = '', startedAt }: PracticeSession,
  { source, late, chargeAt }: Arrival,
): Admission {
  const { state, userId, values, now } = context;
  const snapshot = snapshotOf(context);
  const atStart = late ? snapshotOf({ ...context, now: Date.parse(startedAt) }) : snapshot;
  if (snapshot.practiceCredits === null || atStart.practiceCredits === null) {
    return { terms: { overdrawn: false, counted: true }, writes: [] };
  }

  const attempt: Attempt = source.borrowed
    ? { action: 'practiceInboxItem' }
    : {
        action: 'practiceSavedFlow',
        readOnly:
          source.status === 'live' && writableFlows(context, snapshot)?.includes(flowId) === false,
      };
  const { reasonCode } = checkGate(snapshot, attempt, values);
  if (reasonCode === 'SAVE_TO_PRACTICE' || reasonCode === 'FLOW_READ_ONLY') {
    throw closedGate(reasonCode);
  }
  if (reasonCode !== null && !late) throw closedGate('NO_PRACTICE_CREDITS');

  const entitlement = entitlementOf(state, userId);
  const { credits } = entitlement as Entitlement;
  const spent = creditsSpentAt(entitlement, values, Math.min(chargeAt, now));
  const overdrawn = spent >= values.freePracticeCredits;
  if (spent >= values.freePracticeCredits + values.practiceOverdraft) {
    return { terms: { overdrawn, counted: false }, writes: [] };
  }
  // The ledger only moves forward, so that no month is granted twice.
  const asked = creditMonth(Math.min(chargeAt, now));
  const month = credits !== undefined && credits.month > asked ? credits.month : asked;
  const data: JsonObject = { ...entitlement, credits: { month, spent: spent + 1 } };
  return {
    terms: { creditMonth: month, overdrawn, counted: true },
    writes: [{ entityType: entitlementType.name, entityId: userId, data }],
  };
}
