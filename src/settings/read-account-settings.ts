import { createPrivateKey, type KeyObject } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import type { MailSettings } from '../../infra/mail/mailer.js';
import type { AppleKey, SignInSettings } from '../../infra/sign-in/sign-in-settings.js';
import { StartupError } from '../../infra/startup-error.js';
import { decodeUnicode } from '../../infra/text-files/text-decoding.js';
import type { Settings } from './settings.js';

export type Read = <T>(
  name: string,
  expected: string,
  parse: (text: string) => T | undefined,
) => T | undefined;

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];
const KEY_FILE_BYTES = 16 * 1024;

export function readAccountSettings(read: Read): Pick<Settings, 'publicUrl' | 'mail' | 'signIn'> {
  const publicUrl = read('HANDZ_PUBLIC_URL', 'like https://sync.example.com', asBaseUrl);
  const host = new URL(publicUrl ?? 'http://localhost').hostname;
  const domain = isIP(host) === 0 && !host.startsWith('[') ? host : 'localhost';
  const mail: MailSettings = {
    smtpUrl: read('SMTP_URL', 'like smtp://user:password@host:587, or smtps://', asSmtpUrl),
    from: read('HANDZ_MAIL_FROM', 'like Handz <no-reply@example.com>', asSender) ?? {
      name: 'Handz',
      address: `no-reply@${domain}`,
    },
  };
  return { publicUrl, mail, signIn: readSignIn(read) };
}

function readSignIn(read: Read): SignInSettings {
  const ids = (name: string): string[] | undefined => read(name, 'client ids, with commas', asIds);
  const url = (name: string): string | undefined =>
    read(name, 'an https address, or an http one on loopback', asProviderUrl);
  const appleIds = ids('APPLE_SIGN_IN_CLIENT_IDS');
  const appleUrl = url('APPLE_SIGN_IN_URL') ?? 'https://appleid.apple.com';
  const key = readAppleKey(read, 'APPLE_SIGN_IN');
  if (key !== undefined && appleIds === undefined) {
    throw new StartupError('APPLE_SIGN_IN_CLIENT_IDS must be set with APPLE_SIGN_IN_KEY_FILE.');
  }
  const googleIds = ids('GOOGLE_SIGN_IN_CLIENT_IDS');
  const keysUrl = url('GOOGLE_SIGN_IN_KEYS_URL') ?? 'https://www.googleapis.com/oauth2/v3/certs';
  return {
    apple: appleIds && {
      clientIds: appleIds,
      url: appleUrl,
      keysUrl: `${appleUrl}/auth/keys`,
      key,
    },
    google: googleIds && { clientIds: googleIds, keysUrl },
  };
}

export function readAppleKey(read: Read, prefix: string): AppleKey | undefined {
  const id = (name: string): string | undefined =>
    read(name, '10 capital letters and digits', (text) => /^[A-Z0-9]{10}$/.exec(text)?.[0]);
  const teamId = id(`${prefix}_TEAM_ID`);
  const keyId = id(`${prefix}_KEY_ID`);
  const expected = 'the path of a readable .p8 file that holds a P-256 private key';
  const privateKey = read(`${prefix}_KEY_FILE`, expected, asPrivateKey);
  if (teamId && keyId && privateKey) return { teamId, keyId, privateKey };
  if (!teamId && !keyId && !privateKey) return undefined;
  throw new StartupError(
    `${prefix}_TEAM_ID, ${prefix}_KEY_ID and ${prefix}_KEY_FILE must be set together.`,
  );
}

function asPrivateKey(path: string): KeyObject | undefined {
  try {
    const file = statSync(path);
    if (!file.isFile() || file.size > KEY_FILE_BYTES) return undefined;
    const key = createPrivateKey(decodeUnicode(readFileSync(path))?.trim() ?? '');
    return key.asymmetricKeyDetails?.namedCurve === 'prime256v1' ? key : undefined;
  } catch {
    return undefined;
  }
}

function asIds(text: string): string[] | undefined {
  const ids = text.split(',').map((id) => id.trim());
  return ids.every((id) => /^[\w.-]{1,255}$/.test(id)) ? ids : undefined;
}

function asBaseUrl(text: string): string | undefined {
  if (!/^https?:\/\/[^?#@\s]+$/i.test(text) || !URL.canParse(text)) return undefined;
  return new URL(text).href.replace(/\/+$/, '');
}

function asProviderUrl(text: string): string | undefined {
  const url = asBaseUrl(text);
  return url && (url.startsWith('https:') || LOOPBACK.includes(new URL(url).hostname))
    ? url
    : undefined;
}

function asSmtpUrl(text: string): string | undefined {
  if (!/^smtps?:\/\//.test(text) || !URL.canParse(text)) return undefined;
  // A path or a fragment is the rest of a password whose / or # was not percent-encoded.
  const { hostname, pathname, hash } = new URL(text);
  return hostname !== '' && pathname.length <= 1 && hash === '' ? text : undefined;
}

function asSender(text: string): MailSettings['from'] | undefined {
  const [, name = '', address = text] = /^"?([^<>"\p{Cc}]*)"? *<(.*)>$/u.exec(text) ?? [];
  return /^[^\s@<>,"]+@[^\s@<>,"]+$/.test(address) ? { name: name.trim(), address } : undefined;
}
