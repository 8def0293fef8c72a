import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { isJsonObject } from '../../domain/json/json-value.js';
import {
  DEFAULT_PRODUCT_VALUES,
  withoutSoftCaps,
  type ProductValues,
} from '../../domain/product-values.js';
import { readAppStoreSettings } from '../../infra/apple/app-store-settings.js';
import { eventStoreUrlProblem } from '../../infra/event-log/eventstore/eventstore-url.js';
import { readKafkaSettings } from '../../infra/kafka/kafka-settings.js';
import { StartupError } from '../../infra/startup-error.js';
import { readApnsSettings } from './read-apns-settings.js';
import { readAccountSettings } from './read-account-settings.js';
import { readS3Settings } from './read-s3-settings.js';
import { LOG_LEVELS, type Settings } from './settings.js';

export type Environment = Record<string, string | undefined>;

const SHORTEST_SECRET = 16;
const HOST_NAME = /^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$/i;

/** Reads the environment. The first bad setting stops the start, with a line that names it. */
export function readSettings(env: Environment): Settings {
  /** An empty value counts as unset, since compose files and `.env` files often leave one. */
  function read<T>(
    name: string,
    expected: string,
    parse: (text: string) => T | undefined,
  ): T | undefined {
    const text = env[name]?.trim();
    if (!text) return undefined;
    const value = parse(text);
    if (value === undefined) throw new StartupError(`${name} must be ${expected}.`);
    return value;
  }
  const isOn = (name: string): boolean => read(name, 'on or off', oneOf(['on', 'off'])) !== 'off';
  const secret = (name: string): string | undefined =>
    read(name, `at least ${SHORTEST_SECRET} ASCII characters, with no spaces`, asSecret);

  const eventStoreUrl = env.EVENTSTORE_URL?.trim();
  const problem = eventStoreUrl && eventStoreUrlProblem(eventStoreUrl);
  if (problem) throw new StartupError(`EVENTSTORE_URL ${problem}.`);
  const namespace = read('EVENTSTORE_NAMESPACE', 'lower-case letters, digits and _', (text) =>
    /^[a-z][a-z0-9_]{0,63}$/.test(text) ? text : undefined,
  );

  const abuseLimits = isOn('HANDZ_ABUSE_LIMITS');
  const names = Object.keys(DEFAULT_PRODUCT_VALUES).join(', ');
  const values =
    read('HANDZ_PRODUCT_VALUES', `a JSON object of whole numbers, named from ${names}`, asValues) ??
    DEFAULT_PRODUCT_VALUES;
  const location = env.HANDZ_CATALOG_SOURCE?.trim();
  const encoding = env.HANDZ_CATALOG_ENCODING?.trim() || undefined;
  const refreshMinutes =
    read('HANDZ_CATALOG_REFRESH_MINUTES', 'a whole number from 1 to 10080', between(1, 10_080)) ??
    60;

  return {
    host: read('HOST', 'an IP address or a host name', asHost) ?? '127.0.0.1',
    port: read('PORT', 'a whole number from 0 to 65535', between(0, 65_535)) ?? 3000,
    dataDir: resolve(env.HANDZ_DATA_DIR || 'data'),
    databaseUrl: read(
      'DATABASE_URL',
      'like postgres://user:password@host:5432/name',
      asDatabaseUrl,
    ),
    eventStore: eventStoreUrl ? { url: eventStoreUrl, namespace: namespace ?? 'handz' } : undefined,
    kafka: readKafkaSettings(env),
    appStore: readAppStoreSettings(env),
    apns: readApnsSettings(read),
    s3: readS3Settings(read),
    adminToken: secret('HANDZ_ADMIN_TOKEN'),
    secret: secret('HANDZ_SECRET'),
    ...readAccountSettings(read),
    abuseLimits,
    trustedProxies:
      read('HANDZ_TRUSTED_PROXIES', 'IP addresses or ranges, with commas', listOf(isRange)) ?? [],
    corsOrigins:
      read(
        'HANDZ_CORS_ORIGINS',
        'origins like https://app.example, with commas',
        listOf(isOrigin),
      ) ?? [],
    logLevel:
      read('HANDZ_LOG_LEVEL', `one of ${LOG_LEVELS.join(', ')}`, oneOf(LOG_LEVELS)) ?? 'info',
    productValues: abuseLimits ? values : withoutSoftCaps(values),
    starterCatalog: isOn('HANDZ_STARTER_CATALOG'),
    catalogSource: location ? { location, refreshMinutes, encoding } : undefined,
  };
}

function oneOf<T extends string>(words: readonly T[]): (text: string) => T | undefined {
  return (text) => words.find((word) => word === text.toLowerCase());
}

function between(min: number, max: number): (text: string) => number | undefined {
  return (text) => (/^\d+$/.test(text) && +text >= min && +text <= max ? +text : undefined);
}

function listOf(isValid: (item: string) => boolean): (text: string) => string[] | undefined {
  return (text) => {
    const items = text.split(',').map((item) => item.trim());
    return items.every(isValid) ? items : undefined;
  };
}

function asHost(text: string): string | undefined {
  return isIP(text) !== 0 || HOST_NAME.test(text) ? text : undefined;
}

function asSecret(text: string): string | undefined {
  return /^[!-~]+$/.test(text) && text.length >= SHORTEST_SECRET ? text : undefined;
}

function asDatabaseUrl(text: string): string | undefined {
  // A URL for a Unix socket has a user and no host, which the URL parser would refuse.
  const parses = URL.canParse(text.replace('@/', '@localhost/'));
  return /^postgres(ql)?:\/\//.test(text) && parses ? text : undefined;
}

function isRange(text: string): boolean {
  const [, address = '', bits = '1'] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && +bits >= 1 && +bits <= (family === 4 ? 32 : 128);
}

function isOrigin(text: string): boolean {
  return URL.canParse(text) && new URL(text).origin === text;
}

function asValues(text: string): ProductValues | undefined {
  let given: unknown;
  try {
    given = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isJsonObject(given)) return undefined;
  const valid = Object.entries(given).every(
    ([name, value]) =>
      Object.hasOwn(DEFAULT_PRODUCT_VALUES, name) &&
      Number.isSafeInteger(value) &&
      Number(value) >= 0,
  );
  return valid ? { ...DEFAULT_PRODUCT_VALUES, ...given } : undefined;
}
