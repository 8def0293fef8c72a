import { contextOf } from '../../client/src/context-of.js';
import { readCollection } from '../../client/src/screens/read-collection.js';
import { jsonEqual } from '../../domain/json/json-value.js';
import { entityKey, type LogEvent } from '../../domain/log/event.js';
import type { Conflict, LoggedVersion } from '../../domain/sync/conflict-type.js';
import { versionKey } from '../../domain/sync/tail.js';
import {
  lastChanges,
  latestOf,
  marksIn,
  originals,
  SNAPSHOT_TYPES,
  type StreamEvent,
} from './ledger.js';
import type { SimDevice } from './sim-device.js';
import type { World } from './world.js';

const TYPES = ['move', 'flow', 'folder'];

export async function checkInvariants(world: World) {
  const events = world.events();
  const logOf = (userId: string) => events.filter(({ streamId }) => streamId === userId);
  const setAside: unknown[] = [];
  for (const device of world.devices) {
    await agrees(world, device, logOf(device.user.userId));
    setAside.push(...(await device.client.setAside.get()));
  }
  for (const { event, meta } of events) world.count(meta.receipt?.outcome.resolution ?? event.type);
  for (const { event, meta } of events) {
    if (event.authorId) world.count(`shared ${meta.receipt!.outcome.resolution ?? event.type}`);
    if (event.changes.some(({ evicted }) => evicted)) world.count('evicted');
    if (event.type === 'INBOX_OP' && event.detail!.action === 'accept') world.count('linkAccepted');
  }
  world.violations.push(
    ...world.server.worker.surprises.map((text) => `A reactor failed: ${text}`),
  );
  if (world.sharing) world.audience.checkMirrors();
  eachSendArrivesOnce(world, events);
  setAside.forEach(() => world.count('setAside'));
  nothingIsLost(world, events, new Set(marksIn(setAside)));
  for (const { userId } of world.server.users) nothingIsDuplicated(world, userId, events);
}

/** A device shows just what the server has, except where it shows a draft that was set aside. */
async function agrees({ violations }: World, { client, name }: SimDevice, events: LogEvent[]) {
  const queue = await client.queue.get();
  for (const { opId, state } of queue) {
    if (state !== 'rejected' && state !== 'blocked') violations.push(`${name} holds op ${opId}.`);
  }
  const shown = new Map();
  const show = (entityType: string, items) =>
    items.forEach((item) => shown.set(entityKey({ entityType, entityId: item.id }), item));
  for (const type of TYPES) show(type, await client.collection(type).list());
  for (const type of ['folderShare', ...SNAPSHOT_TYPES]) {
    show(type, await readCollection(contextOf(client), type).list());
  }
  show('conflict', await client.conflicts.list());
  const settings = await client.settings.get();
  if (settings.revision > 0) show('settings', [settings]);

  const server = lastChanges(events);
  const refused = new Set(queue.map(entityKey));
  for (const key of new Set([...server.keys(), ...shown.keys()])) {
    if (refused.has(key) || key.startsWith('entitlement/')) continue;
    const [here, there] = [shown.get(key), server.get(key)];
    const current = !here || (here.revision === there?.revision && here.status === 'Saved');
    if (current && jsonEqual(here?.data ?? null, there?.data ?? null)) continue;
    violations.push(`${name} disagrees on ${key}: ${JSON.stringify({ here, there })}`);
  }
}

function eachSendArrivesOnce({ violations }: World, events: StreamEvent[]) {
  const sent = [...lastChanges(events).values()].filter((it) => it.entityType === 'sentFlow');
  const having = (status: string) => sent.filter(({ data }) => data!.status === status).length;
  const arrived = events.filter(({ event }) => event.type === 'INBOX_DELIVERED').length;
  if (having('pending') > 0) violations.push('A sent flow is still pending.');
  if (having('delivered') === arrived) return;
  violations.push(`${arrived} flows arrived, and senders were told of ${having('delivered')}.`);
}

/** The version that a decision replaced, which `undo` brings back. */
const replacedBy = (wrote: LoggedVersion) => ({ ...wrote, revision: wrote.revision - 1 });

function nothingIsLost(
  { ledger, violations, sharing }: World,
  events: StreamEvent[],
  setAside: Set<string>,
) {
  // A mirror can be evicted, so work counts only where it is the original.
  const changes = originals(events);
  const versions = new Map(changes.map((change) => [versionKey(change, change.revision), change]));
  const inHistory = new Set(marksIn(changes));
  const latest = latestOf(changes);
  const disputed = latest
    .filter(({ entityType }) => entityType === 'conflict')
    .map(({ data, streamId }) => ({ ...(data as Conflict), streamId }))
    .flatMap(({ entityType, server, incoming, decision, streamId }) =>
      [server, incoming as LoggedVersion, ...(decision?.wrote ?? []).map(replacedBy)].map(
        (version) =>
          versions.get(
            versionKey(
              { entityType, entityId: `${streamId}:${version.entityId}` },
              version.revision,
            ),
          ),
      ),
    );
  const inView = new Set(marksIn([latest, disputed]));

  /** A deletion that the server refused excuses nothing. */
  const wasDeleted = (mark: string) =>
    changes.some(
      (held) =>
        marksIn(held).includes(mark) &&
        changes.some((c) => c.entityId === held.entityId && c.revision > held.revision && !c.data),
    );

  for (const [mark, author] of ledger.saved) {
    if (setAside.has(mark)) continue;
    const past = ledger.pastAtRestore.has(mark);
    const holders = ledger.cutOff.get(mark);
    if (holders && (past || (holders.size === 0 && (ledger.cacheCleared || sharing)))) continue;
    const replacers = [...(ledger.replaced.get(mark) ?? [])]
      .filter(({ deletes }) => !deletes || !inHistory.has(mark) || wasDeleted(mark))
      .map(({ device }) => device);
    // A clone is named after its original, and holds the original's unsent work as its own.
    // After a restore, a device that held the edit may replace it before the server takes it back.
    const mayReplace = (name: string) => name.startsWith(author) || holders?.has(name);
    if (!inHistory.has(mark) && !replacers.some(mayReplace)) {
      violations.push(`Edit ${mark} of ${author} is lost.`);
    } else if (!inView.has(mark) && replacers.length === 0 && !past) {
      violations.push(`Edit ${mark} of ${author} was overwritten by someone who never saw it.`);
    }
  }
}

/** A logout forgets the settings, so a save before they are back has no base, and is rightly stale. */
function followsLogout({ ledger }: World, { changes }: LogEvent['event']) {
  const record = changes.find(({ entityType }) => entityType === 'conflict');
  const conflict = record?.data as Conflict | undefined;
  if (conflict?.ancestor !== null) return false;
  return marksIn(conflict.incoming).some((mark) => ledger.savedOverDefaults.has(mark));
}

function nothingIsDuplicated(world: World, userId: string, feed: StreamEvent[]) {
  const { ledger, violations, devices } = world;
  const ofUser = (all: StreamEvent[]) => all.filter(({ streamId }) => streamId === userId);
  const [events, sinceRestore] = [ofUser(feed), ofUser(feed.slice(ledger.restores[0] ?? 0))];
  const once = (what: string, keys: string[]) => {
    const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
    if (repeated) violations.push(`${what} twice: ${repeated}.`);
  };
  once(
    'An op was stored',
    events.map(({ event }) => event.opId),
  );
  const recoveries = events.filter(({ event }) => event.detail?.eventId && event.changes.length);
  once(
    'A lost version came back',
    recoveries.map(({ event, meta }) => `${event.detail!.eventId} ${meta.receipt!.entityId}`),
  );

  // Each entity was created by a user or is one op's copy, whichever log that op reached.
  const makers = new Map<string, string>();
  for (const { event } of [...ofUser(ledger.lostEvents), ...events]) {
    const conflict = event.changes.find(({ entityType }) => entityType === 'conflict');
    for (const { entityId, revision } of conflict ? event.changes : []) {
      if (revision === 1) makers.set(entityId, event.opId);
    }
  }
  // A restore can take a share, and so set aside a participant's version of someone else's copy.
  // Saving that draft creates it in the participant's own log, under the same id.
  const lostCopies = new Set(
    ledger.lostEvents
      .filter(({ event }) => event.changes.some(({ entityType }) => entityType === 'conflict'))
      .flatMap(({ event }) => event.changes.filter(({ revision }) => revision === 1))
      .map(entityKey),
  );
  const lostMirrors = new Set(
    ofUser(ledger.lostEvents)
      .flatMap(({ event, meta }) => event.changes.filter((_, at) => meta.lineage[at].source))
      .map(entityKey),
  );
  for (const { event, meta } of [...ofUser(ledger.lostEvents), ...events]) {
    if (event.type !== 'UPSERT' || event.authorId) continue;
    for (const change of event.changes) {
      const { entityId, revision } = change;
      if (revision !== 1 || entityId !== meta.receipt?.entityId || makers.has(entityId)) continue;
      const key = entityKey(change);
      if (lostCopies.has(key) && lostMirrors.has(key)) makers.set(entityId, event.opId);
    }
  }
  const namesakes = new Set(
    [...ofUser(ledger.lostEvents), ...events]
      .flatMap(({ event, meta }) =>
        event.changes.filter(({ entityId }) => entityId === meta.receipt?.entityId),
      )
      .flatMap(({ entityId, data }) => (data?.addedAs ? entityId : [])),
  );
  const copies = latestOf(originals(events))
    .map((change) => ({ ...change, entityId: change.entityId.split(':')[1] }))
    .filter(
      ({ entityType, entityId }) =>
        TYPES.includes(entityType) && !ledger.created.has(entityId) && !namesakes.has(entityId),
    );
  for (const { entityId } of copies) {
    if (!makers.has(entityId)) violations.push(`Nobody made ${entityId}.`);
  }
  once(
    'An op made a copy',
    copies.map(({ entityId }) => makers.get(entityId)!),
  );

  const cloned = devices.some(({ name }) => name.includes('+'));
  for (const { event, meta } of events) {
    const { entityId, outcome } = meta.receipt ?? {};
    if (outcome?.status !== 'conflict' || meta.receipt!.elsewhere) continue;
    const rivals = sinceRestore
      .filter((other) => other.event.oplogId < event.oplogId && other.event.type !== 'RECOVER')
      .flatMap((other) => other.event.changes)
      .filter((change) => change.entityId === entityId);
    if (event.type === 'RECOVER' && outcome.copyId && ledger.restores.length === 1) {
      if (rivals.length === 0)
        violations.push(`Recovery copied ${entityId}, which nobody changed.`);
    }
    const alone = ledger.created.has(entityId!) || entityId === userId;
    const undisturbed = !cloned && ledger.restores.length === 0;
    if (
      alone &&
      undisturbed &&
      !followsLogout(world, event) &&
      ledger.editors.get(entityId!)?.size === 1
    ) {
      violations.push(`A device conflicted with itself on ${entityId}.`);
    }
  }
}
