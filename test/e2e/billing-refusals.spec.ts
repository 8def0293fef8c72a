import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { encodePart, makeAuthority } from '../support/app-store/authority.js';
import {
  appStoreEnv,
  NOTIFICATIONS,
  StoreSubscription,
  TRANSACTIONS,
} from '../support/app-store/store-subscription.js';
import { sharedDeployment } from '../support/deployment.js';

const deployment = sharedDeployment();
let authority, stranger, unmarked, node, phone;

const bought = (fields = {}, signer = authority) =>
  new StoreSubscription(signer, deployment.clock, {
    appAccountToken: phone.userId,
    ...fields,
  }).charge();
const outcome = ({ status, body }) => `${status} ${body?.code ?? ''} ${body?.detail ?? ''}`;
const claim = async (json, api = node) =>
  outcome(await phone.on(api).call('POST', TRANSACTIONS, { json }));
const notify = async (json, api = node) => outcome(await api.call('POST', NOTIFICATIONS, { json }));

function withPart(index, part, { signedTransaction } = bought().purchase()) {
  return { signedTransaction: signedTransaction.split('.').with(index, part).join('.') };
}

beforeAll(async () => {
  [authority, stranger, unmarked] = [{}, {}, { marked: false }].map(makeAuthority);
  node = await deployment.start('api', {
    ...appStoreEnv(authority),
    APP_STORE_ROOT_CERT_FILES: `${unmarked.rootFile}, ${authority.rootFile}`,
    APP_STORE_PRODUCT_IDS: 'pro.monthly, pro.yearly',
  });
  phone = await node.signUp();
});
afterAll(() => [authority, stranger, unmarked].forEach((made) => made.remove()));
afterEach(async () => expect((await phone.pull()).events).toEqual([]));

const UNSIGNED = /^400 INVALID_SIGNED_PAYLOAD .*not signed/;
const ELSEWHERE = /^400 INVALID_SIGNED_PAYLOAD .*another app/;
const INCOMPLETE = /^400 INVALID_SIGNED_PAYLOAD .*lacks a field/;

describe('a purchase is refused', () => {
  it.each([
    ['from another root', UNSIGNED, () => bought({}, stranger).purchase()],
    ["from a leaf without the App Store's mark", UNSIGNED, () => bought({}, unmarked).purchase()],
    [
      'once its payload is changed',
      UNSIGNED,
      () => withPart(1, bought({ price: 1 }).purchase().signedTransaction.split('.')[1]),
    ],
    [
      'with no signature',
      UNSIGNED,
      () => withPart(2, '', withPart(0, encodePart({ alg: 'none', x5c: authority.x5c }))),
    ],
    [
      'signed after its certificate ended',
      UNSIGNED,
      () => bought().purchase({ signedDate: Date.UTC(2200) }),
    ],
    ['that is not a JWS', UNSIGNED, () => ({ signedTransaction: 'pending' })],
    ['from Xcode', UNSIGNED, () => bought({ environment: 'Xcode' }, stranger).purchase()],
    [
      'from LocalTesting, even if signed',
      ELSEWHERE,
      () => bought({ environment: 'LocalTesting' }).purchase(),
    ],
    ['of another app', ELSEWHERE, () => bought({ bundleId: 'com.example.other' }).purchase()],
    ['with no end', INCOMPLETE, () => bought({ expiresDate: undefined }).purchase()],
    ['with an end that is no date', INCOMPLETE, () => bought({ expiresDate: 1e18 }).purchase()],
    [
      "with another's renewal info",
      INCOMPLETE,
      () => ({ ...bought().purchase(), signedRenewalInfo: bought().renewalInfo() }),
    ],
    ['of another product', /^400 UNKNOWN_PRODUCT/, () => bought({ productId: 'tips' }).purchase()],
    ['of a consumable', /^400 UNKNOWN_PRODUCT/, () => bought({ type: 'Consumable' }).purchase()],
    ['over 128 KiB', /^413/, () => ({ signedTransaction: 'a'.repeat(128 * 1024) })],
  ])('%s', async (_, refusal, body) => {
    expect(await claim(body())).toMatch(refusal);
  });
});

describe('a notification', () => {
  const renewed = (data) => bought().notification('DID_RENEW', { data });

  it.each([
    ['from another root', UNSIGNED, () => bought({}, stranger).notification('DID_RENEW')],
    [
      'around a transaction from another root',
      UNSIGNED,
      () => renewed({ signedTransactionInfo: bought({}, stranger).purchase().signedTransaction }),
    ],
    [
      'around renewal info from another root',
      UNSIGNED,
      () => renewed({ signedRenewalInfo: bought({}, stranger).renewalInfo() }),
    ],
    ['for another Apple ID', ELSEWHERE, () => renewed({ appAppleId: 7 })],
    [
      'of version 1',
      /^400 VALIDATION_FAILED signedPayload/,
      () => ({ notification_type: 'DID_RENEW' }),
    ],
  ])('is refused %s', async (_, refusal, body) => {
    expect(await notify(body())).toMatch(refusal);
  });

  it('is acknowledged when it is a test, or about another product', async () => {
    const data = { signedTransactionInfo: undefined, signedRenewalInfo: undefined };

    expect(await notify(bought().notification('TEST', { data }))).toMatch(/^200/);
    expect(await notify(bought({ productId: 'tips' }).notification('SUBSCRIBED'))).toMatch(/^200/);
  });
});

it('refuses the Sandbox on a server that takes production only', async () => {
  const strict = await deployment.start('api', {
    ...appStoreEnv(authority),
    APP_STORE_ENVIRONMENTS: 'production',
  });
  const sandbox = bought({ environment: 'Sandbox' });

  expect(await claim(sandbox.purchase(), strict)).toMatch(ELSEWHERE);
  expect(await notify(sandbox.notification('SUBSCRIBED'), strict)).toMatch(ELSEWHERE);
});

it('asks for a retry when online checks are on and the responder is down', async () => {
  const responder = createServer((_, response) => response.writeHead(503).end());
  await once(responder.listen(0, '127.0.0.1'), 'listening');
  const { port } = responder.address() as AddressInfo;
  const checked = makeAuthority({ ocspUrl: `http://127.0.0.1:${port}/` });
  deployment.onDispose(async () => {
    responder.close().closeAllConnections();
    checked.remove();
  });
  const online = await deployment.start('api', {
    ...appStoreEnv(checked),
    APP_STORE_ONLINE_CHECKS: 'on',
  });

  expect(await claim(bought({}, checked).purchase(), online)).toMatch(/^503 UNAVAILABLE Apple/);
});

it('says on both routes when billing is not configured, whatever the body', async () => {
  const plain = await deployment.start('api');

  expect(await claim(bought().purchase(), plain)).toMatch(/^501 BILLING_NOT_CONFIGURED/);
  expect(await notify({}, plain)).toMatch(/^501 BILLING_NOT_CONFIGURED/);
});
