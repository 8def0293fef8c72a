import { randomUUID } from 'node:crypto';
import { foldEntries } from '../../domain/practice/fold-entries.js';
import { create, op } from './ops.js';

export const iso = (time: number | string) => new Date(time).toISOString();

export const item = (fields: object = {}) => ({
  title: 'Jab, cross',
  path: ['a', 'b'],
  sets: 2,
  setSeconds: 60,
  restSeconds: 30,
  ...fields,
});

/** Writes one session's entries on a device clock of its own, and the ops that carry them. */
export class Drill {
  readonly entityType = 'practiceSession';
  readonly entityId: string = randomUUID();
  readonly entries = [];
  private sent = 0;
  private time: number;

  constructor(at: number | string, start: object) {
    this.time = new Date(at).getTime();
    this.entries.push({ kind: 'start', at: iso(at), items: [item()], ...start });
  }

  set(set = 0, fields: object = {}) {
    return this.timed(60, { kind: 'set', item: 0, set, status: 'completed', ...fields });
  }

  rest(fields: object = {}) {
    return this.timed(30, { kind: 'rest', skipped: false, ...fields });
  }

  /** A pause, or a clock that jumps. */
  wait(seconds: number) {
    this.time += seconds * 1000;
    return this;
  }

  end(status = 'completed') {
    this.entries.push({ kind: 'end', at: iso(this.time), status });
    return this;
  }

  /** An op with the entries that no op has carried yet. */
  op() {
    const entries = this.entries.slice(this.sent);
    this.sent = this.entries.length;
    return { ...op('APPEND_LOG', this), payload: { entries } };
  }

  summary() {
    return foldEntries(undefined, this.entries);
  }

  private timed(plannedSeconds: number, fields) {
    const { elapsedSeconds = plannedSeconds } = fields;
    const startedAt = iso(this.time);
    const endedAt = iso(this.wait(elapsedSeconds).time);
    this.entries.push({ startedAt, endedAt, plannedSeconds, elapsedSeconds, ...fields });
    return this;
  }
}

export const drill = (flow: { entityId: string }, at: number | string, start: object = {}) =>
  new Drill(at, { flowId: flow.entityId, ...start });

export function recover(session: { entityId: string }, data: object | null) {
  const ref = { entityType: 'practiceSession', entityId: session.entityId };
  return op('RECOVER', ref, { payload: { eventId: randomUUID(), data } });
}

/** One entity of each practice type, with `marker` wherever a user can write text. */
export function markedPractice(marker: string, flow: { entityId: string }, userId: string) {
  const at = '2030-03-01T12:00:00Z';
  const text = { name: marker, [marker]: marker, flowId: flow.entityId };
  const items = [item({ ...text, title: marker, path: [marker], everyDays: 1 })];
  return [
    drill(flow, at, { ...text, items, timeZone: marker })
      .set()
      .end()
      .op(),
    create('gameplan', { ...text, items }),
    create('plannedSession', { ...text, items, at }),
    create('reminderState', { ...text, snoozes: { [marker]: at } }, userId),
    create(
      'notificationPreferences',
      { ...text, typeEnabled: { [marker]: true }, schedule: text, categoryEnabled: text },
      userId,
    ),
  ];
}
