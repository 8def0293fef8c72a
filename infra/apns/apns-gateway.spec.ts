import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import apn from '@parse/node-apn';
import { readSettings } from '../../src/settings/read-settings.js';
import { newPushToken, sharedApns } from '../../test/support/apns-server.js';
import { until } from '../../test/support/until.js';
import { ApnsGateway } from './apns-gateway.js';

const MINUTE = 60_000;
const ALERT = {
  type: 'alert',
  payload: { aps: { alert: 'Hello' } },
  collapseId: 'hello',
  expiresAt: 1_900_000_000_500,
};

const apns = sharedApns();
const gateways = [];
afterEach(() => gateways.splice(0).forEach((gateway) => gateway.close()));

function open(changes = {}, timeoutMs = undefined) {
  const gateway = new ApnsGateway({ ...readSettings(apns.env).apns, ...changes }, timeoutMs);
  gateways.push(gateway);
  const send = (token, push = ALERT) => gateway.send({ token, environment: 'production' }, push);
  return { gateway, send };
}

function scripted(...answers) {
  const token = newPushToken();
  apns.answer(token, 'alert', ...answers);
  return token;
}

it('sends pushes over one connection, under one provider token', async () => {
  const { send } = open();
  const [token, before] = [newPushToken(), apns.connections];

  expect([await send(token), await send(token)]).toEqual([{ kind: 'sent' }, { kind: 'sent' }]);

  const [first, second] = apns.accepted(token);
  expect(first.payload).toEqual(ALERT.payload);
  expect(first.headers).toMatchObject({
    'apns-priority': '10',
    'apns-collapse-id': 'hello',
    'apns-expiration': '1900000000',
    authorization: second.headers.authorization,
  });
  expect(apns.connections - before).toBe(1);
});

it.each([
  [410, 'Unregistered', { kind: 'gone', since: 1234 }],
  [410, 'ExpiredToken', { kind: 'gone', since: 1234 }],
  [400, 'BadDeviceToken', { kind: 'gone' }],
  [400, 'DeviceTokenNotForTopic', { kind: 'refused' }],
  [400, 'BadTopic', { kind: 'refused' }],
  [403, 'Forbidden', { kind: 'refused' }],
  [413, 'PayloadTooLarge', { kind: 'refused' }],
  [429, 'TooManyRequests', { kind: 'retry', afterMs: MINUTE }],
  [429, 'TooManyProviderTokenUpdates', { kind: 'retry', afterMs: 20 * MINUTE }],
  [500, 'InternalServerError', { kind: 'retry', afterMs: 15 * MINUTE, reason: 'Status500' }],
  [503, 'ServiceUnavailable', { kind: 'retry', afterMs: 15 * MINUTE }],
])('takes %i %s as Apple asks, after one request', async (status, reason, outcome) => {
  const token = scripted({ status, reason, timestamp: 1234 });

  expect(await open().send(token)).toEqual({ reason, ...outcome });
  expect(apns.tried(token)).toHaveLength(1);
});

it("opens a connection for each token's environment, by which the library picks its host", async () => {
  const { Provider } = apn;
  const opened = jest.spyOn(apn, 'Provider').mockImplementation((given) => new Provider(given));
  const { gateway } = open();

  for (const environment of ['sandbox', 'production', 'sandbox']) {
    await gateway.send({ token: newPushToken(), environment }, ALERT);
  }
  const chosen = opened.mock.calls.map(([{ production }]) => production);
  opened.mockRestore();

  expect(chosen).toEqual([false, true]);
});

it('signs a new provider token when its own has expired, and sends again', async () => {
  const token = scripted({ status: 403, reason: 'ExpiredProviderToken' });

  expect(await open().send(token)).toEqual({ kind: 'sent' });
  const [first, second] = apns.tried(token);
  expect(second.headers.authorization).not.toBe(first.headers.authorization);
});

it('keeps a push for later while the key is wrong', async () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });

  expect(await open({ privateKey }).send(newPushToken())).toMatchObject({
    kind: 'retry',
    reason: 'InvalidProviderToken',
  });
});

it('sends nothing to a server whose certificate it does not trust', async () => {
  const token = newPushToken();

  expect(await open({ authority: undefined }).send(token)).toMatchObject({ reason: 'NoAnswer' });
  expect(apns.tried(token)).toEqual([]);
});

it('connects again after a connection is cut', async () => {
  const { send } = open();
  const token = scripted('hangUp');

  expect(await send(token)).toMatchObject({ kind: 'retry', reason: 'NoAnswer' });
  expect(await send(token)).toEqual({ kind: 'sent' });
});

it('sends past a push that gets no answer, and closing ends that one', async () => {
  const { gateway, send } = open();
  const stuck = send(scripted('silence'));

  expect(await send(newPushToken())).toEqual({ kind: 'sent' });
  gateway.close();

  expect(await stuck).toMatchObject({ kind: 'retry' });
  await until(() => apns.openConnections === 0, 'the connection has closed');
});

it('gives up on a connection that never opens, and leaves no socket behind', async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const closed = once(server, 'connection').then(([socket]) => once(socket.resume(), 'close'));
  const { send } = open({ server: { host: '127.0.0.1', port: server.address().port } }, 200);

  expect(await send(newPushToken())).toMatchObject({ kind: 'retry', reason: 'NoAnswer' });
  await closed;
  server.close();
});

describe('the settings', () => {
  it('are off when none is set', () => {
    expect(readSettings({ APNS_KEY_ID: ' ' }).apns).toBeUndefined();
  });

  it.each([
    ['APNS_BUNDLE_ID', ''],
    ['APNS_BUNDLE_ID', 'my app'],
    ['APNS_TEAM_ID', ''],
    ['APNS_KEY_ID', 'short'],
    ['APNS_KEY_FILE', 'missing.p8'],
    ['APNS_URL', 'http://127.0.0.1:2197'],
    ['APNS_URL', 'https://127.0.0.1/3/device'],
    ['APNS_CA_FILE', 'package.json'],
  ])('name %s when it is "%s"', (name, value) => {
    expect(() => readSettings({ ...apns.env, [name]: value })).toThrow(name);
  });
});
