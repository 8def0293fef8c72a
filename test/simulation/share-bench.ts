import { randomUUID } from 'node:crypto';
import { entityKey } from '../../domain/log/event.js';
import { newFlow, newFolder, newMove, op, steps, type Ref } from '../support/ops.js';
import { Chance } from './chance.js';
import { lastChanges } from './ledger.js';
import { Scheduler } from './scheduler.js';
import { SimServer, type SimUser } from './sim-server.js';

export const shareOp = (entityId: string, payload: object) =>
  op('SHARE_OP', { entityType: 'folderShare', entityId }, { payload });

export const invite = (folder: Ref, toHandle: string, role = 'write') =>
  shareOp(randomUUID(), { action: 'invite', folderId: folder.entityId, toHandle, role });

/** A user of the simulation's server who speaks the protocol directly. */
export class BenchUser {
  readonly deviceId = randomUUID();

  constructor(
    private readonly server: SimServer,
    readonly account: SimUser,
  ) {}

  get userId() {
    return this.account.userId;
  }

  get events() {
    return this.server.events(this.userId).map(({ event }) => event);
  }

  /** All that this user's devices can ever pull. */
  get received() {
    return JSON.stringify(this.events);
  }

  async push(ops: unknown[], rest = {}) {
    const caller = { userId: this.userId, deviceId: this.deviceId };
    const answer = await this.server.push(caller, JSON.parse(JSON.stringify({ ops, ...rest })));
    return JSON.parse(JSON.stringify(answer.results));
  }

  async send(op: unknown) {
    return (await this.push([op]))[0];
  }

  /** The error code of each op. */
  async codes(...ops: unknown[]) {
    return (await this.push(ops)).map(({ error }) => error?.code);
  }

  /** Pushes ops that must all be accepted. */
  async given(...ops: unknown[]) {
    const refused = (await this.push(ops)).find(({ error }) => error);
    if (refused) throw new Error(`A given op was refused: ${JSON.stringify(refused.error)}`);
  }

  change(ref: Ref, entityId = ref.entityId) {
    return lastChanges(this.server.events(this.userId)).get(entityKey({ ...ref, entityId }));
  }

  data(ref: Ref, entityId = ref.entityId) {
    return this.change(ref, entityId)?.data;
  }

  live(entityType: string) {
    const changes = [...lastChanges(this.server.events(this.userId)).values()];
    return changes.filter((change) => change.entityType === entityType && change.data);
  }

  names(entityType: string) {
    return this.live(entityType)
      .map(({ data }) => data!.name)
      .sort();
  }
}

/** Several users on the real write path and the real reactor, with no network and no faults. */
export class ShareBench {
  readonly clock = new Scheduler();
  readonly server = new SimServer(new Chance(1), this.clock);

  async user(handle: string, plan?: 'pro') {
    const user = new BenchUser(this.server, this.server.addUser(handle));
    if (plan) await this.server.grant(user.userId, plan);
    return user;
  }

  /** Runs the reactor until it has nothing left to do. */
  async settle() {
    const { worker } = this.server;
    for (let steps = 0; !worker.idle; steps++, this.clock.time += 100) {
      if (steps === 1_000) throw new Error('The reactor never came to rest.');
      await worker.step();
    }
    expect(worker.surprises).toEqual([]);
  }

  /** Invites and accepts. Gives the share's id. */
  async share(owner: BenchUser, folder: Ref, participant: BenchUser, role = 'write') {
    const invitation = invite(folder, participant.account.handle, role);
    await owner.given(invitation);
    await this.settle();
    await participant.given(shareOp(invitation.entityId, { action: 'accept' }));
    await this.settle();
    return invitation.entityId;
  }
}

/** A coach whose folder holds one flow of one move, and a student who may edit it. */
export async function coachAndStudent(role = 'write') {
  const bench = new ShareBench();
  const [coach, ana] = [await bench.user('coach', 'pro'), await bench.user('ana')];
  const [camp, jab, secret] = [newFolder(), newMove(), newMove({ name: 'Secret move' })];
  const flow = newFlow({ folderId: camp.entityId, nodes: steps(jab) });
  const diary = newFlow({ name: 'Secret flow', nodes: steps(secret, jab) });
  await coach.given(camp, jab, secret, flow, diary);
  const shareId = await bench.share(coach, camp, ana, role);
  return { bench, coach, ana, camp, jab, secret, flow, diary, shareId };
}
