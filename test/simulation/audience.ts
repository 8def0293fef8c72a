import { jsonEqual } from '../../domain/json/json-value.js';
import { decodeEvent } from '../../domain/log/event-codec.js';
import { entityKey, type Change } from '../../domain/log/event.js';
import { marksIn } from './ledger.js';
import type { World } from './world.js';

const UUIDS = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;

/** The part of an entity that is the same for everyone who has it. */
const contentOf = ({ name, notes, nodes, role, status }) => ({
  ...{ name, notes, role, status },
  steps: nodes?.length,
});

/**
 * Who may know what. It folds the owners' logs by a rule of its own, which shares no code with the
 * server's, and holds every answer that the server gives against that.
 */
export class Audience {
  /** The marks and the ids that each user has written, or has at some time had shared with them. */
  private readonly allowed = new Map<string, Set<string>>();
  /** Each user's own entities. */
  private libraries = new Map<string, Map<string, Change>>();
  private folded = 0;

  constructor(private readonly world: World) {
    world.server.log.follow(() => this.fold());
    world.server.onAnswer = (userId, text) => this.check(userId, text);
  }

  allow(userId: string, value: unknown) {
    const allowed = this.allowed.get(userId) ?? new Set();
    for (const token of this.tokensIn(JSON.stringify(value))) allowed.add(token);
    this.allowed.set(userId, allowed);
  }

  knows(userId: string, token: string) {
    return this.allowed.get(userId)?.has(token) ?? false;
  }

  restored() {
    this.libraries = new Map();
    this.folded = 0;
    this.fold();
  }

  /** Once all is calm, each participant's log has just what is shared with them, as it is now. */
  checkMirrors() {
    const { server, violations } = this.world;
    const held = new Map<string, Change>();
    for (const { event, meta, streamId } of this.world.events()) {
      event.changes.forEach((change, at) => {
        const { source } = meta.lineage[at];
        if (!source || change.entityType === 'conflict') return;
        held.set(`${streamId} ${source.userId} ${entityKey({ ...change, ...source })}`, change);
      });
    }
    const due = new Map<string, Change>();
    for (const { userId: ownerId } of server.users) {
      for (const [userId, change] of this.sharedBy(ownerId)) {
        due.set(`${userId} ${ownerId} ${entityKey(change)}`, change);
      }
    }
    for (const key of new Set([...held.keys(), ...due.keys()])) {
      const [here, there] = [held, due].map((side) => {
        const data = side.get(key)?.data;
        return data ? JSON.parse(JSON.stringify(contentOf(data as never))) : null;
      });
      if (jsonEqual(here, there)) continue;
      violations.push(`A mirror differs: ${key} ${JSON.stringify({ here, there })}`);
    }
  }

  private check(userId: string, text: string) {
    if (!this.world.sharing) return;
    const leaked = this.tokensIn(text).find((token) => !this.knows(userId, token));
    if (leaked === undefined) return;
    const { handle } = this.world.server.users.find((user) => user.userId === userId)!;
    this.world.violations.push(`${handle} received ${leaked}, which nobody shared with them.`);
  }

  private tokensIn(text: string) {
    const ids = (text.match(UUIDS) ?? []).filter((id) => this.world.ledger.created.has(id));
    return [...marksIn(text), ...ids];
  }

  private fold() {
    if (!this.world.sharing) return;
    for (const { streamId, record } of this.world.server.log.feed.slice(this.folded)) {
      this.folded++;
      const { event, meta } = decodeEvent(record);
      const own = event.changes.filter((_, at) => meta.lineage[at].source === undefined);
      if (own.length === 0) continue;
      const library = this.libraries.get(streamId) ?? new Map();
      const before = event.authorId && event.type !== 'SHARE_OP' && [...this.sharedBy(streamId)];
      for (const change of own) library.set(entityKey(change), change);
      this.libraries.set(streamId, library);
      if (before) this.checkNothingJoined(streamId, before, own);
      this.allowSnapshots(streamId, own);
      // What a participant writes in a folder is written for its owner.
      if (event.authorId) this.allow(streamId, own);
      for (const [userId, { entityId, data }] of this.sharedBy(streamId)) {
        const { name, notes, folderName, nodes } = data!;
        const folderId = folderName && data!.folderId;
        this.allow(userId, [entityId, name, notes, folderName, folderId, nodes]);
      }
    }
  }

  /** A participant's op brings nothing into a share but what it writes. */
  private checkNothingJoined(ownerId: string, before: [string, Change][], written: Change[]) {
    for (const [userId, change] of this.sharedBy(ownerId)) {
      if (written.includes(change) || before.some(([id, was]) => id === userId && was === change)) {
        continue;
      }
      this.world.violations.push(`A participant brought ${entityKey(change)} into a share.`);
    }
  }

  /** A send shows one person the flow as it is, and a live link shows anyone. Neither shows an id. */
  private allowSnapshots(ownerId: string, written: Change[]) {
    const library = this.libraries.get(ownerId)!;
    const read = (entityType: string, entityId) =>
      library.get(entityKey({ entityType, entityId }))?.data;
    const sends = written.filter((it) => it.entityType === 'sentFlow' && it.revision === 1);
    const links = [...library.values()].filter((it) => it.entityType === 'shareLink' && it.data);
    for (const { data } of [...sends, ...links]) {
      const flow = read('flow', data!.flowId);
      const moves = (flow?.nodes as { moveId: string }[])?.map((it) => read('move', it.moveId));
      for (const { userId, handle } of this.world.server.users) {
        if ((data!.toHandle ?? handle) === handle) this.allow(userId, marksIn([flow, moves]));
      }
    }
  }

  private *sharedBy(ownerId: string): Generator<[string, Change]> {
    const live = [...(this.libraries.get(ownerId)?.values() ?? [])].filter(({ data }) => data);
    const ofType = (type: string) => live.filter(({ entityType }) => entityType === type);
    for (const share of ofType('folderShare')) {
      const { status, folderId, participant } = share.data!;
      const userId = participant!['userId'];
      if (status === 'invited' || status === 'accepted') yield [userId, share];
      const folder = ofType('folder').find(({ entityId }) => entityId === folderId);
      if (status !== 'accepted' || !folder) continue;
      const flows = ofType('flow').filter(({ data }) => data!.folderId === folderId);
      const used = flows.flatMap(({ data }) => data!.nodes as { moveId: string }[]);
      const moves = ofType('move').filter(
        ({ entityId, data }) =>
          data!.folderId === folderId || used.some(({ moveId }) => moveId === entityId),
      );
      for (const change of [folder, ...flows, ...moves]) yield [userId, change];
    }
  }
}
