import type { JsonObject } from '../../../domain/json/json-value.js';
import type { EntityRef } from '../../../domain/log/event.js';
import type { PracticeEntry } from '../../../domain/practice/entries.js';
import { foldEntries } from '../../../domain/practice/fold-entries.js';
import type { PracticeSession } from '../../../domain/practice/practice-session.js';
import type { Step } from '../../../domain/practice/session/engine.js';
import { isFinal, type SessionState } from '../../../domain/practice/session/session-state.js';
import { queueAction } from '../queue/actions.js';
import type { Author } from '../queue/enqueue.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { opsOf, removeOps } from '../store/op-rows.js';
import { Records } from '../store/records.js';

/** Keeps the op of a long catch-up under the size limit of a payload. */
const ENTRIES_PER_OP = 500;
const CURRENT = 'current';

export const SESSION_TYPE = 'practiceSession';

export interface SavedSession {
  readonly id: string;
  readonly state: SessionState;
  /** Of the entries queued so far. */
  readonly summary: PracticeSession;
  readonly lastOpId: string;
}

const running = new Records<SavedSession>('runningSession');
/** Pieces of timelines, each under its session's id and the number of entries before it. */
const timelines = new Records<readonly PracticeEntry[]>('timeline');

export const RUNNING_TOPIC = running.topic;

const refOf = (entityId: string): EntityRef => ({ entityType: SESSION_TYPE, entityId });

export function readSaved(sql: Sql, userId: string): Promise<SavedSession | undefined> {
  return running.get(sql, userId, CURRENT);
}

export async function isRunning(sql: Sql, userId: string): Promise<boolean> {
  return (await readSaved(sql, userId))?.state.progress.ended === null;
}

/** `summary` is that of the start entry, with what the device expects the server to charge. */
export async function saveStart(
  tx: Transaction,
  author: Author,
  { state, entries }: Step,
  summary: PracticeSession,
): Promise<SavedSession> {
  const id = author.random.uuid();
  const flow = summary.flowId && { entityType: 'flow', entityId: summary.flowId };
  const lastOpId = await append(tx, author, id, entries, summary, flow || undefined);
  return keep(tx, author, { id, state, summary, lastOpId });
}

/** The state and the entries that led to it commit together, so a crash repeats and loses none. */
export async function saveStep(
  tx: Transaction,
  author: Author,
  { id, summary, lastOpId }: SavedSession,
  { state, entries }: Step,
): Promise<SavedSession> {
  for (let from = 0; from < entries.length; from += ENTRIES_PER_OP) {
    const some = entries.slice(from, from + ENTRIES_PER_OP);
    summary = foldEntries(summary, some);
    lastOpId = await append(tx, author, id, some, summary, lastOpId);
  }
  return keep(tx, author, { id, state, summary, lastOpId });
}

/** For a start that the server refused before its timer ran. */
export async function forgetStart(tx: Transaction, userId: string, id: string): Promise<void> {
  await removeOps(tx, await opsOf(tx, userId, refOf(id)));
  await running.delete(tx, userId, CURRENT);
  await timelines.delete(tx, userId, `${id}/0`);
}

/** As much of a timeline as the device has, from its start. */
export async function readTimeline(sql: Sql, userId: string, id: string): Promise<PracticeEntry[]> {
  const entries: PracticeEntry[] = [];
  for (;;) {
    const piece = await timelines.get(sql, userId, `${id}/${entries.length}`);
    if (!piece?.length) return entries;
    entries.push(...piece);
  }
}

export function keepTimeline(
  tx: Transaction,
  userId: string,
  id: string,
  entries: readonly PracticeEntry[],
  from = 0,
): Promise<void> {
  return timelines.put(tx, userId, `${id}/${from}`, entries);
}

async function append(
  tx: Transaction,
  author: Author,
  id: string,
  entries: readonly PracticeEntry[],
  summary: PracticeSession,
  dependsOn: string | EntityRef | undefined,
): Promise<string> {
  await keepTimeline(tx, author.userId, id, entries, summary.position.entries - entries.length);
  const [payload, optimistic] = [{ entries: [...entries] } as JsonObject, summary as JsonObject];
  const action = { ...refOf(id), opType: 'APPEND_LOG', payload, optimistic, dependsOn };
  return queueAction(tx, author, action);
}

async function keep(
  tx: Transaction,
  { userId }: Author,
  saved: SavedSession,
): Promise<SavedSession> {
  if (isFinal(saved.state)) await running.delete(tx, userId, CURRENT);
  else await running.put(tx, userId, CURRENT, saved, { unsent: true });
  return saved;
}
