import { randomUUID } from 'node:crypto';
import { TELEMETRY_EVENTS } from '../../domain/analytics/telemetry-events.js';
import { REGISTRY } from '../../domain/registry.js';
import { PASSWORD, type Api, type Device } from './api.js';
import { MARKER, markedValue } from './marked-value.js';
import { create, edit, newFlow, newFolder, newMove, op, resolve } from './ops.js';
import { markedPractice } from './practice-ops.js';
import { block, newLink, sendTo } from './sharing-ops.js';
import { until } from './until.js';
import { attach, upload, video } from './videos.js';

const unknown = { [MARKER]: MARKER, nested: { [MARKER]: [MARKER] }, tagCount: MARKER };
const text = { ...unknown, name: MARKER, notes: MARKER };

async function given(device: Device, ops: unknown[]) {
  const { results } = await device.push(ops);
  expect(results.filter(({ error }) => error)).toEqual([]);
  return results;
}

async function markedUser(node: Api) {
  const handle = `${MARKER}_${randomUUID().slice(0, 8)}`;
  const named = { id: randomUUID(), name: MARKER, platform: MARKER, appVersion: MARKER };
  const json = { email: `${handle}@example.com`, password: PASSWORD, device: named };
  const { userId } = await node.ok('POST', '/v1/auth/signup', { json });
  await node.admin('POST', `/users/${userId}/plan`, { plan: 'pro' });
  await node.admin('POST', `/users/${userId}/verify-email`);
  const device = await node.logIn(json);
  const profile = { handle, displayName: MARKER };
  await node.ok('PATCH', '/v1/account', { token: device.token, json: profile });
  return Object.assign(device, { handle });
}

/** Writes the marker wherever users can write text, and waits until the reactors have spread it. */
export async function plantMarkers(node: Api) {
  const [coach, pupil] = [await markedUser(node), await markedUser(node)];
  const { userId } = coach;
  const parent = newFolder(text);
  const folder = newFolder({ ...text, parentId: parent.entityId });
  const links = [`https://${MARKER}.example/${MARKER}`];
  const move = newMove({ ...text, tags: [MARKER], links, overridesMoveId: randomUUID() });
  const flow = newFlow({
    ...text,
    folderId: folder.entityId,
    rootNodeId: MARKER,
    nodes: [{ ...text, id: MARKER, moveId: move.entityId }],
    edges: [{ ...text, id: MARKER, from: MARKER, to: MARKER, label: MARKER }],
  });
  const stale = (ref, onConflict) => edit(ref, undefined, { name: `${MARKER}!` }, { onConflict });
  const results = await given(coach, [
    ...[parent, folder, move, flow, stale(move, 'serverWins')],
    create('settings', { ...text, locale: MARKER, timeZone: MARKER }, userId),
    create('notificationPreferences', text, userId),
    ...markedPractice(MARKER, flow, userId),
    ...[flow, move, folder].map((ref) => stale(ref, 'copy')),
  ]);

  const share = { entityType: 'folderShare', entityId: randomUUID() };
  const invite = { action: 'invite', folderId: folder.entityId, role: 'write' };
  await given(coach, [
    resolve(results.at(-1).conflictId, 'keepMine'),
    attach(await upload(coach, video(64)), move, text),
    newLink(flow),
    sendTo(pupil.handle, flow),
    op('SHARE_OP', share, { payload: { ...invite, toHandle: pupil.handle } }),
  ]);
  const arrived = (device: Device, what: string) =>
    until(async () => JSON.stringify(await device.pullAll()).includes(what), `${what} arrives`);
  await arrived(pupil, '"folderShare"');
  await given(pupil, [op('SHARE_OP', share, { payload: { action: 'accept' } })]);
  await Promise.all([arrived(pupil, '"entityType":"flow"'), arrived(coach, '"delivered"')]);
  await given(pupil, [block({ handle: coach.handle })]);
  const notice = { channel: 'general', messageId: `${MARKER}-${userId}`, payload: text };
  await node.admin('POST', '/notices', { ...notice, target: { userId } });
  await arrived(coach, '"notice"');

  await plantFromSchemas(coach);
  return { coach, pupil };
}

/** Covers a type or an event that is added later. Whether the op is taken or refused, none may leak. */
async function plantFromSchemas(device: Device) {
  const ops = [...REGISTRY.values()].flatMap(({ name, schema, defaults, payloads = {} }) =>
    Object.entries({ UPSERT: schema, ...payloads }).map(([opType, shape]) => {
      const ref = { entityType: name, entityId: defaults ? device.userId : randomUUID() };
      return op(opType, ref, { payload: shape ? markedValue(shape) : text });
    }),
  );
  await device.push([...ops, op(MARKER, { entityType: MARKER, entityId: MARKER })]);

  const events = [...Object.entries(TELEMETRY_EVENTS), [MARKER, TELEMETRY_EVENTS.gate_shown]].map(
    ([name, schema]) => {
      const fields = markedValue(schema as never);
      return { ...text, id: randomUUID(), name, at: '2030-03-01T12:00:00Z', fields };
    },
  );
  const json = { events, appVersion: `1.2-${MARKER}` };
  const { body } = await device.call('POST', '/v1/telemetry', { json });
  expect(body.accepted).toBe(events.length - 1);
  await device.call('GET', `/v1/${MARKER}`, { query: { [MARKER]: MARKER } });
}
