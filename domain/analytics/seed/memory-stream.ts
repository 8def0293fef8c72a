import { ACTIONS } from '../../actions.js';
import { decidePlanGrant, type PlanGrant } from '../../entitlements/plan-grant.js';
import type { Json } from '../../json/json-value.js';
import { EMPTY_HEAD, type EventRecord } from '../../log/event-record.js';
import type { LogEvent } from '../../log/event.js';
import type { ProductValues } from '../../product-values.js';
import { REGISTRY } from '../../registry.js';
import { decidePush, type DecidedEvent, type PushContext } from '../../sync/decide-push.js';
import { HeadState } from '../../sync/head-state.js';
import { always, NOTHING_STORED } from '../../sync/nothing-stored.js';
import type { OpResult } from '../../sync/op.js';
import { parseOp } from '../../sync/parse-op.js';
import { Wanted } from '../../sync/snapshot.js';
import { Tail } from '../../sync/tail.js';

export interface StreamParts {
  readonly userId: string;
  readonly values: ProductValues;
  readonly fingerprint: Parameters<typeof parseOp>[2];
  readonly newId: () => string;
}

/** A new user's stream, decided by the rules that decide every push, at whatever time is given. */
export class MemoryStream {
  readonly records: EventRecord[] = [];
  private readonly events = new Map<number, LogEvent>();
  private readonly tail = new Tail(EMPTY_HEAD);

  constructor(private readonly parts: StreamParts) {}

  get bytes(): number {
    return this.tail.bytes;
  }

  context(now: number, deviceId: string | null = null): PushContext {
    const { userId, values, newId } = this.parts;
    const lookups = { events: this.events, catalog: always(false) };
    const state = new HeadState(REGISTRY, NOTHING_STORED, this.tail, lookups, new Wanted());
    const rules = { registry: REGISTRY, actions: ACTIONS, values };
    return { ...rules, userId, deviceId, now, clockSkew: 0, state, newId };
  }

  send(op: Json, now: number, deviceId: string): OpResult {
    const parsed = parseOp(op, REGISTRY, this.parts.fingerprint);
    const { results, events } = decidePush(this.context(now, deviceId), [parsed]);
    this.store(events);
    return results[0] as OpResult;
  }

  grant(grant: PlanGrant, now: number): void {
    this.store(decidePlanGrant(this.context(now), grant).events);
  }

  private store(events: readonly DecidedEvent[]): void {
    for (const event of events) {
      this.records.push(event.record);
      this.events.set(event.record.oplogId, event);
      this.tail.fold(event, event.bytes);
    }
  }
}
