import { snapshotOf } from '../../entitlements/flow-cap.js';
import type { JsonObject } from '../../json/json-value.js';
import type { EventRecord } from '../../log/event-record.js';
import { LIMITS } from '../../log/limits.js';
import { formatTime } from '../../sync/field-schemas.js';
import type { OpResult } from '../../sync/op.js';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../time/calendar.js';
import { SYNTHETIC_PREFIX } from '../synthetic.js';
import { gateHitEntries, type TelemetryEntry } from '../telemetry-entry.js';
import type { TelemetryFields, TelemetryName } from '../telemetry-events.js';
import { Dice } from './dice.js';
import { MemoryStream, type StreamParts } from './memory-stream.js';
import { practiceEntries } from './practice-entries.js';

/** A life is stored in one append, so that a crash leaves all of it or none. */
const MOST_BYTES = LIMITS.appendBytes - 64 * 1024;
/** No visit lasts this long, so none that starts this long before now ends after it. */
const VISIT_MS = 2 * HOUR_MS;
const LIKELY_CHOICES = ['keepBoth', 'keepBoth', 'keepMine', 'keepMine', 'keepTheirs'] as const;

export interface LifeOrder extends Omit<StreamParts, 'newId'> {
  /** Decides what the user does. Their ids follow from `userId`. */
  readonly story: string;
  readonly days: number;
  readonly now: number;
}

export interface Life {
  readonly signedUpAt: number;
  readonly records: readonly EventRecord[];
  readonly telemetry: readonly TelemetryEntry[];
}

export function syntheticUserId(name: string): string {
  return SYNTHETIC_PREFIX + new Dice(name).uuid().slice(SYNTHETIC_PREFIX.length);
}

export function syntheticLife(order: LifeOrder): Life {
  return new Fighter(order).live();
}

/** Invents intentions only. What comes of each, be it a gate, a credit or a conflict, is the rules'. */
class Fighter {
  private readonly dice: Dice;
  private readonly ids: Dice;
  private readonly stream: MemoryStream;
  private readonly telemetry: TelemetryEntry[] = [];
  private readonly moves: string[] = [];
  private readonly flows: string[] = [];
  private readonly phone: string;
  private readonly tablet: string;
  private time = 0;
  private offlineMs = 0;
  private triedPro = false;
  private buysAt = Infinity;

  constructor(private readonly order: LifeOrder) {
    this.dice = new Dice(order.story);
    this.ids = new Dice(order.userId);
    this.stream = new MemoryStream({ ...order, newId: () => this.ids.uuid() });
    [this.phone, this.tablet] = [this.ids.uuid(), this.ids.uuid()];
  }

  live(): Life {
    const { dice, stream, telemetry } = this;
    const end = this.order.now - VISIT_MS;
    // More of them are recent, as in a product that grows.
    const age = dice.fraction() ** 1.25 * (this.order.days * DAY_MS - VISIT_MS);
    const signedUpAt = end - Math.floor(age);
    const staysDays = dice.chance(0.3) ? 0 : dice.around(dice.chance(0.4) ? 150 : 14);
    const gapMs = dice.between(2, 6) * DAY_MS;
    const leavesAt = Math.min(end, signedUpAt + staysDays * DAY_MS);
    this.time = signedUpAt;
    while (this.time <= leavesAt && stream.bytes < MOST_BYTES) {
      this.visit();
      this.time += 6 * HOUR_MS + dice.around(gapMs);
    }
    return { signedUpAt, records: stream.records, telemetry };
  }

  private visit(): void {
    const { dice, moves, flows } = this;
    const returning = moves.length > 0;
    this.offlineMs = returning && dice.chance(0.12) ? dice.between(5, 300) * MINUTE_MS : 0;
    if (this.time >= this.buysAt) this.buy();
    if (!returning && dice.chance(0.15)) return;
    for (let count = returning ? Number(dice.chance(0.25)) : 3; count > 0; count--) this.addMove();
    if (dice.chance(flows.length === 0 ? 0.7 : 0.15)) this.addFlow();
    if (flows.length === 0) return;
    if (dice.chance(0.4)) this.editFlow();
    if (dice.chance(0.6)) this.practise();
    if (!dice.chance(0.2)) return;
    const queueLength = this.offlineMs === 0 ? 0 : 1;
    this.report('sync_health', { queueLength, retries: queueLength * 3, permanentFailures: 0 });
  }

  private addMove(): void {
    const entityId = this.ids.uuid();
    const payload = { name: `Synthetic move ${this.moves.length + 1}`, tags: ['synthetic'] };
    this.send({ opType: 'UPSERT', entityType: 'move', entityId, payload });
    this.moves.push(entityId);
  }

  private addFlow(): void {
    const entityId = this.ids.uuid();
    const nodes = Array.from({ length: this.dice.between(2, 5) }, (_, at) => ({
      id: `n${at}`,
      moveId: this.dice.pick(this.moves),
    }));
    const edges = nodes.slice(1).map(({ id }, at) => ({ id: `e${at}`, from: `n${at}`, to: id }));
    const name = `Synthetic flow ${this.flows.length + 1}`;
    const payload = { name, rootNodeId: 'n0', nodes, edges };
    const { error } = this.send({ opType: 'UPSERT', entityType: 'flow', entityId, payload });
    if (error === undefined) this.flows.push(entityId);
  }

  private editFlow(): void {
    const { dice, stream } = this;
    const ref = { entityType: 'flow', entityId: dice.pick(this.flows) };
    const flow = stream.context(this.time).state.entity(ref);
    if (!flow?.data) return;
    const edit = (device: string): OpResult => {
      const payload = { notes: `Synthetic note ${stream.records.length}` };
      return this.send({ opType: 'UPSERT', ...ref, baseRevision: flow.revision, payload }, device);
    };
    const bothEdit = this.offlineMs > 0 && dice.chance(0.6);
    if (bothEdit) edit(this.tablet);
    const { conflictId: entityId } = edit(this.phone);
    if (entityId === undefined || dice.chance(0.2)) return;
    const choice = dice.pick(LIKELY_CHOICES);
    this.send({
      opType: 'RESOLVE_CONFLICT',
      entityType: 'conflict',
      entityId,
      payload: { choice },
    });
    this.report('conflict_resolved', { choice });
  }

  private practise(): void {
    const [flowId, entityId] = [this.dice.pick(this.flows), this.ids.uuid()];
    this.time += 15 * MINUTE_MS;
    const payload = { entries: practiceEntries(this.dice, flowId, this.time) };
    this.send({ opType: 'APPEND_LOG', entityType: 'practiceSession', entityId, payload });
  }

  private send(op: JsonObject, deviceId = this.phone): OpResult {
    const { dice, order } = this;
    this.time += dice.between(10_000, 3 * MINUTE_MS);
    const waited = (deviceId === this.phone ? this.offlineMs : 0) + 300 + dice.around(900);
    const createdAt = formatTime(this.time - waited);
    const result = this.stream.send(
      { ...op, opId: this.ids.uuid(), createdAt },
      this.time,
      deviceId,
    );
    if (result.error === undefined) return result;
    const [hit] = gateHitEntries({ userId: order.userId, deviceId }, [result], this.time);
    if (hit === undefined) throw new Error(`A synthetic op was refused: ${result.error.code}.`);
    this.meetGate(hit, op.entityType === 'flow' ? 'flow_save' : 'practice_start');
    return result;
  }

  private meetGate(hit: TelemetryEntry, surface: 'flow_save' | 'practice_start'): void {
    const { dice, stream } = this;
    const { planState } = snapshotOf(stream.context(this.time));
    const { reasonCode } = hit.fields as TelemetryFields<'gate_shown'>;
    // An app mostly knows of a gate before it pushes.
    if (this.offlineMs > 0 || dice.chance(0.2)) this.telemetry.push(hit);
    this.report('gate_shown', { reasonCode, planState, surface });
    if (!dice.chance(0.3)) return;
    this.report('upgrade_clicked', { surface, planState });
    if (this.triedPro) return dice.chance(0.15) ? this.buy() : undefined;
    if (!dice.chance(0.6)) return;
    this.triedPro = true;
    stream.grant({ plan: 'trial' }, this.time);
    this.report('trial_started', { surface });
    if (dice.chance(0.45)) this.buysAt = this.time + this.order.values.trialDays * DAY_MS;
  }

  private buy(): void {
    this.buysAt = Infinity;
    this.report('purchase_started', {});
    this.stream.grant({ plan: 'pro' }, this.time);
    this.report('purchase_success', {});
  }

  private report<Name extends TelemetryName>(type: Name, fields: TelemetryFields<Name>): void {
    const at = (this.time += 1_000);
    this.telemetry.push({
      ...{ userId: this.order.userId, deviceId: this.phone, id: this.ids.uuid(), type },
      ...{
        recordedAt: at,
        occurredAt: at,
        fields: { ...(fields as JsonObject), appVersion: null },
      },
    });
  }
}
