import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeAuthority } from '../../test/support/app-store/authority.js';
import { appStoreEnv } from '../../test/support/app-store/store-subscription.js';
import { readAppStoreSettings } from './app-store-settings.js';

let authority;
beforeAll(() => (authority = makeAuthority()));
afterAll(() => authority.remove());

const read = (env) => readAppStoreSettings({ ...appStoreEnv(authority), ...env });
const inFolder = (name) => join(authority.folder, name);

it('leaves billing off when nothing is set', () => {
  expect(readAppStoreSettings({ APP_STORE_BUNDLE_ID: ' ' })).toBeUndefined();
});

it('takes both environments, with online checks, unless told otherwise', () => {
  expect(read({ APP_STORE_ONLINE_CHECKS: '' })).toMatchObject({
    environments: ['production', 'sandbox'],
    onlineChecks: true,
  });
});

it('needs no Apple ID for the Sandbox alone', () => {
  expect(read({ APP_STORE_APP_ID: '', APP_STORE_ENVIRONMENTS: 'Sandbox' }).appId).toBeUndefined();
});

it.each([
  ['as DER', 1, (pem) => new X509Certificate(pem).raw],
  ['twice in one file, with comments', 2, (pem) => `# First\n${pem}\n# Second\n${pem}`],
  ['with a byte-order mark and CRLF', 1, (pem) => `\uFEFF${pem.replaceAll('\n', '\r\n')}`],
  ['as UTF-16', 1, (pem) => Buffer.from(`\uFEFF${pem}`, 'utf16le')],
])('reads a root saved %s', (_, count, save) => {
  writeFileSync(inFolder('saved'), save(readFileSync(authority.rootFile, 'utf8')));

  const { roots } = read({ APP_STORE_ROOT_CERT_FILES: inFolder('saved') });

  expect(roots.map((root) => root.toString('base64'))).toEqual(Array(count).fill(authority.x5c[2]));
});

it.each([
  ['APP_STORE_BUNDLE_ID', ''],
  ['APP_STORE_APP_ID', ''],
  ['APP_STORE_APP_ID', 'id123'],
  ['APP_STORE_ROOT_CERT_FILES', ''],
  ['APP_STORE_ENVIRONMENTS', 'Xcode'],
  ['APP_STORE_ENVIRONMENTS', 'sandbox,LocalTesting'],
  ['APP_STORE_PRODUCT_IDS', 'pro.monthly pro.yearly'],
  ['APP_STORE_ONLINE_CHECKS', 'false'],
])('refuses %s=%s, and names it', (name, value) => {
  expect(() => read({ [name]: value })).toThrow(new RegExp(`^${name} must .*\\.$`));
});

it.each([
  ['missing', 'cannot be read (ENOENT)'],
  ['.', 'holds no certificate'],
  ['root.key', 'holds no certificate'],
  ['leaf.pem', "holds one that is not an authority's"],
])('refuses %s as a root', (name, fault) => {
  expect(() => read({ APP_STORE_ROOT_CERT_FILES: inFolder(name) })).toThrow(`file 1 ${fault}`);
});
