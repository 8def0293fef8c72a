import { randomUUID } from 'node:crypto';
import { ACTIONS } from '../../domain/actions.js';
import { decidePlanGrant } from '../../domain/entitlements/plan-grant.js';
import { decideSubscriptionChange } from '../../domain/entitlements/subscription-change.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { EMPTY_HEAD } from '../../domain/log/event-record.js';
import { entityKey } from '../../domain/log/event.js';
import { DEFAULT_PRODUCT_VALUES } from '../../domain/product-values.js';
import { REGISTRY } from '../../domain/registry.js';
import { decideAtomicPush, decidePush } from '../../domain/sync/decide-push.js';
import { createRegistry, type EntityType } from '../../domain/sync/entity-type.js';
import { HeadState } from '../../domain/sync/head-state.js';
import { NOTHING_STORED } from '../../domain/sync/nothing-stored.js';
import { parseOp } from '../../domain/sync/parse-op.js';
import { Wanted } from '../../domain/sync/snapshot.js';
import { Tail } from '../../domain/sync/tail.js';
import { fingerprint } from '../../infra/fingerprint.js';
import type { Ref } from './ops.js';

/** One user's stream in memory, decided by the domain alone. */
export class PureUser {
  readonly userId = randomUUID();
  readonly log = new Map();
  readonly catalog = new Set<string>();
  readonly registry;
  now = Date.parse('2030-03-01T12:00:00Z');
  values = DEFAULT_PRODUCT_VALUES;
  actions = ACTIONS;
  /** Stands in for what the server reads from outside the log for an op. */
  factsFor: (op) => object | undefined = () => undefined;
  private readonly tail = new Tail(EMPTY_HEAD);

  constructor(...extraTypes: EntityType[]) {
    this.registry = createRegistry([...REGISTRY.values(), ...extraTypes]);
  }

  get state() {
    const catalog = { has: () => true, get: (key) => this.catalog.has(key) } as never;
    return new HeadState(
      this.registry,
      NOTHING_STORED,
      this.tail,
      { events: this.log, catalog },
      new Wanted(),
    );
  }

  get lastEvent() {
    return this.log.get(this.log.size).event;
  }

  push(ops: unknown[], { atomic = false, clockSkew = 0 } = {}) {
    const parsed = ops.map((op) =>
      parseOp(JSON.parse(JSON.stringify(op)), this.registry, fingerprint),
    );
    const { results, events } = (atomic ? decideAtomicPush : decidePush)(
      this.context(clockSkew),
      parsed,
    );
    this.store(events);
    return JSON.parse(JSON.stringify(results));
  }

  send(op: unknown) {
    return this.push([op])[0];
  }

  /** Pushes ops that must all be accepted. */
  given(...ops: unknown[]) {
    const refused = this.push(ops).find((result) => result.error);
    if (refused) throw new Error(`A given op was refused: ${JSON.stringify(refused.error)}`);
    return this;
  }

  grant(plan, until?: number) {
    this.store(decidePlanGrant(this.context(0), { plan, until }).events);
    return this;
  }

  subscribe(state) {
    this.store(decideSubscriptionChange(this.context(0), state).events);
    return this;
  }

  data(ref: Ref, entityId = ref.entityId) {
    return this.tail.entities.get(entityKey({ ...ref, entityId }))?.data;
  }

  conflict({ conflictId }: { conflictId: string }) {
    return this.data({ entityType: 'conflict', entityId: conflictId });
  }

  private context(clockSkew: number) {
    const { userId, registry, actions, values, now, state } = this;
    const facts = { get: this.factsFor } as never;
    const rules = { registry, actions, values, facts };
    return { ...rules, userId, deviceId: null, now, clockSkew, state, newId: randomUUID };
  }

  private store(events) {
    for (const { record, bytes } of events) {
      const logEvent = decodeEvent(record);
      this.log.set(record.oplogId, logEvent);
      this.tail.fold(logEvent, bytes);
    }
  }
}
