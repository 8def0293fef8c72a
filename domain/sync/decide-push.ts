import { encodeEvent, storedBytes } from '../log/event-codec.js';
import type { EventRecord } from '../log/event-record.js';
import type { LogEvent } from '../log/event.js';
import { LIMITS } from '../log/limits.js';
import { opMessages } from '../messages/en/op.js';
import { isAction, type Action } from './action.js';
import { buildOpEvent } from './build-event.js';
import { decideDelete, decideRestore, decideRevert, decideUpsert } from './decide-edit.js';
import { decideRecover } from './decide-recover.js';
import { decideResolution } from './decide-resolution.js';
import { typeOf, type Decision, type DecisionContext } from './decision.js';
import type { HeadState } from './head-state.js';
import { opError, reject, Rejection, type Op, type OpResult, type OpType } from './op.js';
import type { ParsedOp } from './parse-op.js';

export interface PushContext extends DecisionContext {
  readonly state: HeadState;
  readonly actions: readonly Action[];
}

export interface DecidedEvent extends LogEvent {
  readonly record: EventRecord;
  readonly bytes: number;
}

export interface DecidedPush {
  readonly results: OpResult[];
  readonly events: DecidedEvent[];
}

export interface DecidedOp {
  readonly result: OpResult;
  readonly event?: DecidedEvent;
}

export type OpDecider = (context: PushContext, parsed: ParsedOp) => DecidedOp;

const EDITS: Readonly<Record<string, Action['decide']>> = {
  UPSERT: decideUpsert,
  DELETE: decideDelete,
  RESTORE: decideRestore,
  REVERT: decideRevert,
  RESOLVE_CONFLICT: decideResolution,
  RECOVER: decideRecover,
} satisfies Record<OpType, Action['decide']>;

export function decisionOn(context: PushContext, op: Op): Decision {
  const { opType, entityType } = op;
  const decide = isAction(typeOf(context, op), opType)
    ? context.actions.find((a) => a.opType === opType && a.entityType === entityType)?.decide
    : EDITS[opType];
  if (decide === undefined) throw new Error(`No rule decides ${opType} on a ${entityType}.`);
  return decide(context, op);
}

export function encoded({ event, meta }: LogEvent): DecidedEvent {
  const record = encodeEvent({ event, meta });
  return { event, meta, record, bytes: storedBytes(record) };
}

/**
 * Decides ops in order, each seeing those before it, until their events fill one append. The
 * caller stores the events and calls again with the ops that got no result.
 */
export function decidePush(
  context: PushContext,
  ops: readonly ParsedOp[],
  decide: OpDecider = decideOp,
): DecidedPush {
  const results: OpResult[] = [];
  const events: DecidedEvent[] = [];
  let bytes = 0;
  for (const parsed of ops) {
    const { result, event } = decide(context, parsed);
    if (event !== undefined) {
      bytes += event.bytes;
      if (bytes > LIMITS.appendBytes) break;
      context.state.record(event);
      events.push(event);
    }
    results.push(result);
  }
  return { results, events };
}

/** Decides all of the ops or none, as one append. */
export function decideAtomicPush(
  context: PushContext,
  ops: readonly ParsedOp[],
  decide: OpDecider = decideOp,
): DecidedPush {
  const start = context.state.head.oplogId;
  const { results, events } = decidePush(context, ops, decide);
  if (results.length < ops.length) {
    const error = opError(
      'ENTITY_TOO_LARGE',
      opMessages.atomicTooLarge({ max: LIMITS.appendBytes }),
    );
    results.push({ opId: opIdOf(ops[results.length]), status: 'rejected', error });
  }
  if (results.every(({ error }) => error === undefined)) {
    const atomicEnd = start + events.length;
    const linked = events.map(({ event, meta }) =>
      encoded({ event, meta: { ...meta, atomicEnd } }),
    );
    return { results, events: linked };
  }

  const error = opError('ATOMIC_PUSH_FAILED', opMessages.atomicFailed());
  const failed = ops.map((parsed, index): OpResult => {
    const result = results[index];
    const stands =
      result && (result.error !== undefined || (result.replayed && (result.oplogId ?? 0) <= start));
    return stands ? result : { opId: opIdOf(parsed), status: 'blocked', error };
  });
  return { results: failed, events: [] };
}

function opIdOf(parsed: ParsedOp | undefined): string | null {
  return parsed?.ok ? parsed.op.opId : (parsed?.opId ?? null);
}

/** `rule` runs only for an op that is new and whose dependency has been applied. */
export function decideOp(context: PushContext, parsed: ParsedOp, rule = decisionOn): DecidedOp {
  if (!parsed.ok) return { result: { opId: parsed.opId, status: 'rejected', error: parsed.error } };
  const { op, fingerprint } = parsed;
  const { opId, dependsOnOpId } = op;
  const { state } = context;
  try {
    const earlier = state.receipt(opId);
    if (earlier !== undefined) {
      if (earlier.fingerprint !== fingerprint) {
        reject('OP_ID_REUSED', opMessages.idReused(), 'opId');
      }
      return { result: { opId, ...earlier.outcome, oplogId: earlier.oplogId, replayed: true } };
    }
    if (dependsOnOpId !== undefined && state.receipt(dependsOnOpId) === undefined) {
      const message = opMessages.notApplied({ opId: dependsOnOpId });
      const error = opError('DEPENDENCY_NOT_APPLIED', message, { path: 'dependsOnOpId' });
      return { result: { opId, status: 'blocked', error } };
    }
    if (typeOf(context, op).defaults !== undefined && op.entityId !== context.userId) {
      reject('INVALID_OP', opMessages.idIsUsers({ entityType: op.entityType }), 'entityId');
    }

    const oplogId = state.head.oplogId + 1;
    const built = buildOpEvent(context, oplogId, parsed, rule(context, op));
    const event = encoded(built);
    if (event.bytes > LIMITS.appendBytes) {
      reject('ENTITY_TOO_LARGE', opMessages.eventTooLarge({ max: LIMITS.appendBytes }));
    }
    return { result: { opId, ...built.receipt.outcome, oplogId }, event };
  } catch (error) {
    // A decision made without all of its inputs is thrown away, however it ended.
    if (!state.complete) return { result: { opId, status: 'blocked' } };
    if (!(error instanceof Rejection)) throw error;
    return { result: { opId, status: 'rejected', revision: error.revision, error: error.error } };
  }
}
