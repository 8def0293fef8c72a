import type { EventRecord } from '../../domain/log/event-record.js';

/** Refuses an append that would leave a gap or break the framing, before any adapter sends it. */
export function checkAppend(expectedHead: number, events: readonly EventRecord[]): void {
  if (events.length === 0) throw new RangeError('An append needs at least one event.');
  events.forEach(({ oplogId, body, meta }, index) => {
    if (oplogId !== expectedHead + index + 1) {
      throw new RangeError('Events must be numbered on from the expected head.');
    }
    if ([body, meta].some((text) => !text.startsWith('{') || text.includes('\n'))) {
      throw new RangeError('The body and the meta must each be a JSON object on one line.');
    }
  });
}
