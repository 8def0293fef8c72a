import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import type { StoreEnvironment } from '../../domain/entitlements/app-store.js';
import { StartupError } from '../startup-error.js';
import { decodeUnicode } from '../text-files/text-decoding.js';

/** Apple's other two, Xcode and LocalTesting, make its library skip the signature. */
const ENVIRONMENTS: readonly StoreEnvironment[] = ['production', 'sandbox'];
const IDENTIFIER = /^[\w.-]{1,255}$/;
const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const LARGEST_FILE_BYTES = 1024 * 1024;

export interface AppStoreSettings {
  readonly bundleId: string;
  readonly appId: number | undefined;
  /** In DER form. */
  readonly roots: readonly Buffer[];
  readonly environments: readonly StoreEnvironment[];
  /** Undefined takes every auto-renewable subscription of the app. */
  readonly productIds: readonly string[] | undefined;
  readonly onlineChecks: boolean;
}

/** Undefined when none is set. Setting only some is refused, since purchases would then be lost. */
export function readAppStoreSettings(
  env: Record<string, string | undefined>,
): AppStoreSettings | undefined {
  const text = (name: string): string | undefined => env[name]?.trim() || undefined;
  const list = (name: string): string[] | undefined =>
    text(name)
      ?.split(',')
      .map((item) => item.trim());
  const given = {
    bundleId: text('APP_STORE_BUNDLE_ID'),
    appId: text('APP_STORE_APP_ID'),
    rootFiles: list('APP_STORE_ROOT_CERT_FILES'),
    environments: list('APP_STORE_ENVIRONMENTS'),
    productIds: list('APP_STORE_PRODUCT_IDS'),
    onlineChecks: text('APP_STORE_ONLINE_CHECKS')?.toLowerCase(),
  };
  if (Object.values(given).every((value) => value === undefined)) return undefined;

  const { bundleId = '', appId, rootFiles, productIds, onlineChecks = 'on' } = given;
  if (!IDENTIFIER.test(bundleId)) {
    refuse("APP_STORE_BUNDLE_ID must be the app's bundle id, such as com.example.handz");
  }
  const environments = (given.environments ?? ENVIRONMENTS).map(
    (name) =>
      ENVIRONMENTS.find((known) => known === name.toLowerCase()) ??
      refuse('APP_STORE_ENVIRONMENTS must be production, sandbox, or both with a comma'),
  );
  if (appId === undefined ? environments.includes('production') : !/^[1-9]\d{0,14}$/.test(appId)) {
    refuse("APP_STORE_APP_ID must be the app's Apple ID, a number, to take production purchases");
  }
  if (productIds?.some((id) => !IDENTIFIER.test(id))) {
    refuse('APP_STORE_PRODUCT_IDS must be product ids, with commas');
  }
  if (onlineChecks !== 'on' && onlineChecks !== 'off') {
    refuse('APP_STORE_ONLINE_CHECKS must be on or off');
  }
  if (rootFiles === undefined) {
    refuse(
      "APP_STORE_ROOT_CERT_FILES must name the files of Apple's root certificates, with commas",
    );
  }
  return {
    bundleId,
    appId: appId === undefined ? undefined : Number(appId),
    roots: rootFiles.flatMap(readRoots),
    environments: [...new Set(environments)],
    productIds,
    onlineChecks: onlineChecks === 'on',
  };
}

/** Apple publishes DER, and people often keep several certificates in one PEM file. */
function readRoots(path: string, index: number): Buffer[] {
  const refuseFile = (fault: string): never =>
    refuse(`APP_STORE_ROOT_CERT_FILES must name root certificates, and file ${index + 1} ${fault}`);
  let bytes = Buffer.alloc(0);
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= LARGEST_FILE_BYTES) bytes = readFileSync(path);
  } catch (error) {
    refuseFile(`cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
  try {
    const encoded = decodeUnicode(bytes)?.replace(/\r\n?/g, '\n').match(PEM) ?? [bytes];
    const certificates = encoded.map((one) => new X509Certificate(one));
    if (certificates.every(({ ca }) => ca)) return certificates.map(({ raw }) => raw);
  } catch {
    refuseFile('holds no certificate in DER or PEM form');
  }
  return refuseFile("holds one that is not an authority's");
}

function refuse(message: string): never {
  throw new StartupError(`${message}.`);
}
