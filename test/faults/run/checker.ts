import { isDeepStrictEqual } from 'node:util';

export interface Answer {
  status: string;
  oplogId?: number;
  replayed?: boolean;
}

export interface SentOp {
  opId: string;
  /** Text in its payload that no other op has. */
  mark?: string;
  /** One for each time that it was answered. */
  answers: Answer[];
}

export interface EventName {
  oplogId: number;
  eventId: string;
}

/** What one user's devices sent, and what the server told them. */
export interface Told {
  userId: string;
  ops: SentOp[];
  /** For each device, the events that it pulled, in order. */
  pulls: EventName[][];
}

export interface StoredEvent extends EventName {
  body: string;
}

export interface Finding {
  kind: 'lost' | 'doubled' | 'gap' | 'changed' | 'unasked' | 'projection';
  detail: string;
}

type Note = (kind: Finding['kind'], detail: string) => void;

export const isAcknowledged = ({ status }: Answer) => status === 'applied' || status === 'conflict';

/** Compares what a user was told with that user's stored events, in order. It shares no rule with the server. */
export function compare({ userId, ops, pulls }: Told, stored: StoredEvent[]): Finding[] {
  const findings: Finding[] = [];
  const note: Note = (kind, detail) => findings.push({ kind, detail: `user ${userId}: ${detail}` });

  checkNumbering('the log', stored, note);
  const sent = new Set(ops.map(({ opId }) => opId));
  const byOp = new Map<string, StoredEvent[]>();
  for (const event of stored) {
    const { opId, deviceId } = JSON.parse(event.body);
    byOp.set(opId, [...(byOp.get(opId) ?? []), event]);
    if (deviceId !== null && !sent.has(opId)) note('unasked', `no device sent op ${opId}`);
  }
  for (const op of ops) checkOp(op, byOp.get(op.opId) ?? [], note);

  const eventIds = new Map(stored.map(({ oplogId, eventId }) => [oplogId, eventId]));
  for (const pulled of pulls) {
    checkNumbering("a device's pull", pulled, note);
    const gone = pulled.find(({ oplogId, eventId }) => eventIds.get(oplogId) !== eventId);
    if (gone) note('lost', `a device pulled an event ${gone.oplogId} that the log does not hold`);
  }
  return findings;
}

function checkNumbering(where: string, events: EventName[], note: Note) {
  for (const [index, { oplogId }] of events.entries()) {
    const previous = events[index - 1]?.oplogId ?? 0;
    if (oplogId === previous + 1) continue;
    note(oplogId > previous ? 'gap' : 'doubled', `${where} goes from ${previous} to ${oplogId}`);
  }
}

function checkOp({ opId, mark, answers }: SentOp, events: StoredEvent[], note: Note) {
  if (events.length > 1) {
    note('doubled', `op ${opId} is events ${events.map(({ oplogId }) => oplogId).join(' and ')}`);
  }
  // An op that was never answered may be stored or not.
  if (answers.length === 0) return;
  const [event] = events;
  const [first, ...later] = answers;
  if (!isAcknowledged(first)) {
    if (event) note('unasked', `op ${opId} was ${first.status}, and is event ${event.oplogId}`);
    return;
  }
  if (!event) return note('lost', `op ${opId} was acknowledged as event ${first.oplogId}`);
  if (event.oplogId !== first.oplogId) {
    note('changed', `op ${opId} was acknowledged as ${first.oplogId}, and is ${event.oplogId}`);
  }
  if (mark && !event.body.includes(mark)) note('changed', `op ${opId} is stored without its text`);
  if (later.some((answer) => !isDeepStrictEqual(answer, { ...first, replayed: true }))) {
    note('changed', `op ${opId} was resent, and did not get its first result`);
  }
}
