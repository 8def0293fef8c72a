import { createRequire } from 'node:module';

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

let patched = false;

/**
 * kafkajs 2.2.4 schedules a check of each connection's queue even when the queue is empty, with a
 * negative delay. Node runs that after 1 ms, for ever, and Node 24 warns about it. No option turns
 * it off. Skipping the check is safe because queueing a request schedules one.
 */
export function stopIdleTimerSpin(): void {
  if (patched) return;
  const load = createRequire(import.meta.url);
  const { prototype } = load('kafkajs/src/network/requestQueue') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
  patched = true;
}
