import { isJsonObject, ownField } from '../json/json-value.js';
import { practiceLogMessages as say } from '../messages/en/practice-log.js';
import type { Action } from '../sync/action.js';
import { refOf, type Decision, type DecisionContext } from '../sync/decision.js';
import { reject, type Op } from '../sync/op.js';
import { MINUTE_MS } from '../time/calendar.js';
import { firstZone } from '../time/zone.js';
import { admitSession } from './admit-session.js';
import { foldEntries } from './fold-entries.js';
import { practiceSessionType, type PracticeSession } from './practice-session.js';
import { sourceOf } from './practice-source.js';
import { readEntries } from './read-entries.js';

/** A smaller difference between two clocks may be only the time that a request took. */
export const CLOCK_TOLERANCE_MS = 5 * MINUTE_MS;
/** An earlier start comes from a clock that was reset. */
export const EARLIEST_START = Date.UTC(2010, 0);

export const appendLog: Action = {
  opType: 'APPEND_LOG',
  entityType: practiceSessionType.name,
  decide: decideAppendLog,
};

function decideAppendLog(context: DecisionContext, op: Op): Decision {
  const entries = readEntries(op.payload);
  const before = context.state.entity(op)?.data as PracticeSession | null | undefined;
  const applied = { outcome: { status: 'applied' }, detail: { entries } } as const;
  const [start] = entries;
  // The plan is not asked again, so a session outlives the plan under which it began.
  if (before || start?.kind !== 'start') {
    return { ...applied, writes: [{ ...refOf(op), data: foldEntries(before, entries) }] };
  }

  const session = foldEntries(undefined, entries, {
    timeZone: usersZone(context, op),
    startedAt: believedStart(context, Date.parse(start.at)),
  });
  const source = sourceOf(context.state, session);
  const gone = source.status === 'unknown' || (source.status === 'deleted' && !session.offline);
  if (gone && session.flowId === undefined) {
    reject('REFERENCE_MISSING', say.noSuchInboxItem(), 'payload.entries[0].inboxItemId');
  }
  const path = 'payload.entries[0].flowId';
  if (source.status === 'unknown') reject('REFERENCE_MISSING', say.noSuchFlow(), path);
  // A device that was offline could not know of the deletion, and the session has taken place.
  if (source.status === 'deleted' && !session.offline)
    reject('ENTITY_DELETED', say.flowDeleted(), path);

  const { terms, writes } = admitSession(context, session, {
    source,
    late: session.offline,
    chargeAt: context.now,
  });
  return { ...applied, writes: [{ ...refOf(op), data: { ...session, ...terms } }, ...writes] };
}

function believedStart({ now, clockSkew }: DecisionContext, at: number): number {
  const corrected = Math.abs(clockSkew) > CLOCK_TOLERANCE_MS ? at + clockSkew : at;
  return corrected < EARLIEST_START || corrected > now + CLOCK_TOLERANCE_MS ? now : corrected;
}

/** The op's facts are `{deviceZones}`: the zone that each device gave when it signed in. */
function usersZone({ state, userId, deviceId, facts }: DecisionContext, op: Op): string {
  const settings = state.entity({ entityType: 'settings', entityId: userId })?.data;
  const zones = facts?.get(op)?.deviceZones;
  return firstZone(settings?.timeZone, isJsonObject(zones) && ownField(zones, deviceId ?? ''));
}
