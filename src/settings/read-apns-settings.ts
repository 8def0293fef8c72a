import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import type { ApnsSettings } from '../../infra/apns/apns-settings.js';
import { StartupError } from '../../infra/startup-error.js';
import { decodeUnicode } from '../../infra/text-files/text-decoding.js';
import { readAppleKey, type Read } from './read-account-settings.js';

const PEM = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;
const LARGEST_FILE_BYTES = 1024 * 1024;

/** Undefined when none is set. Setting only some is refused, since no push would then be sent. */
export function readApnsSettings(read: Read): ApnsSettings | undefined {
  const key = readAppleKey(read, 'APNS');
  const bundleId = read(
    'APNS_BUNDLE_ID',
    "the app's bundle id, such as com.example.handz",
    (text) => /^[\w.-]{1,255}$/.exec(text)?.[0],
  );
  const server = read('APNS_URL', 'like https://host:2197, with no path', asServer);
  const authority = read('APNS_CA_FILE', 'the path of a readable PEM certificate', asAuthority);
  if (key && bundleId) return { ...key, bundleId, server, authority };
  if (!key && !bundleId && !server && !authority) return undefined;
  throw new StartupError(
    'APNS_TEAM_ID, APNS_KEY_ID, APNS_KEY_FILE and APNS_BUNDLE_ID must all be set to send pushes.',
  );
}

function asServer(text: string): ApnsSettings['server'] {
  if (!/^https:\/\/[^/?#@\s]+\/?$/i.test(text) || !URL.canParse(text)) return undefined;
  const { hostname, port } = new URL(text);
  return { host: hostname, port: Number(port || 443) };
}

function asAuthority(path: string): string | undefined {
  try {
    const file = statSync(path);
    if (!file.isFile() || file.size > LARGEST_FILE_BYTES) return undefined;
    const found = decodeUnicode(readFileSync(path))?.replace(/\r\n?/g, '\n').match(PEM);
    return found?.map((pem) => new X509Certificate(pem).toString()).join('');
  } catch {
    return undefined;
  }
}
