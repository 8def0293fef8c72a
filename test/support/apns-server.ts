import { generateKeyPairSync, randomBytes, randomUUID, verify } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeCertificates } from './kafka/certificates.js';

const TEAM_ID = 'TEAM123456';
const KEY_ID = 'KEY1234567';
const BUNDLE_ID = 'com.example.handz';

export const newPushToken = () => randomBytes(32).toString('hex');

/** `silence` never answers, and `hangUp` cuts the connection. */
export type Answer = { status: number; reason?: string; timestamp?: number } | 'silence' | 'hangUp';

/** APNs' provider API on loopback: HTTP/2 over TLS, with the checks that Apple documents. */
export class ApnsServer {
  /** Every request. `status` is undefined for one that got no answer. */
  readonly requests = [];
  connections = 0;
  env!: Record<string, string>;
  private readonly keys = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
  private readonly scripts = new Map<string, Answer[]>();
  private readonly sessions = new Set<{ destroy(): void }>();
  private cleanups = [];

  async start() {
    const { caFile, certFile, keyFile, remove } = makeCertificates();
    const folder = mkdtempSync(join(tmpdir(), 'handz-apns-'));
    const p8 = join(folder, 'AuthKey.p8');
    writeFileSync(p8, this.keys.privateKey.export({ type: 'pkcs8', format: 'pem' }));
    const server = createSecureServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) });
    server.on('session', (session) => {
      this.connections++;
      this.sessions.add(session);
      session.on('close', () => this.sessions.delete(session)).on('error', () => undefined);
    });
    server.on('stream', (stream, headers) => {
      const chunks = [];
      stream.on('error', () => undefined).on('data', (chunk) => chunks.push(chunk));
      stream.on('end', () => this.handle(stream, headers, Buffer.concat(chunks)));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    this.cleanups = [() => server.close(), remove, () => rmSync(folder, { recursive: true })];
    this.env = {
      APNS_TEAM_ID: TEAM_ID,
      APNS_KEY_ID: KEY_ID,
      APNS_KEY_FILE: p8,
      APNS_BUNDLE_ID: BUNDLE_ID,
      APNS_URL: `https://127.0.0.1:${(server.address() as AddressInfo).port}`,
      APNS_CA_FILE: caFile,
    };
    return this;
  }

  stop() {
    for (const session of this.sessions) session.destroy();
    for (const cleanup of this.cleanups.splice(0)) cleanup();
  }

  get openConnections() {
    return this.sessions.size;
  }

  /** The answers to the next pushes of one type for a token. After them, it accepts again. */
  answer(token: string, type: 'alert' | 'background', ...answers: Answer[]) {
    this.scripts.set(`${token} ${type}`, answers);
  }

  tried(token: string, type: 'alert' | 'background' = 'alert') {
    return this.requests.filter((request) => request.token === token && request.type === type);
  }

  accepted(token: string, type: 'alert' | 'background' = 'alert') {
    return this.tried(token, type).filter(({ status }) => status === 200);
  }

  private handle(stream, headers, body: Buffer) {
    if (stream.destroyed || stream.closed) return;
    const token = /^\/3\/device\/(.*)$/.exec(headers[':path'])?.[1];
    const type = headers['apns-push-type'];
    const payload = parse(body);
    const answer = this.providerFault(headers.authorization) ??
      requestFault(headers, token, body, payload) ??
      this.scripts.get(`${token} ${type}`)?.shift() ?? { status: 200 };
    const { status, ...rest } = typeof answer === 'string' ? { status: undefined } : answer;
    this.requests.push({ token, type, headers, payload, status });
    if (answer === 'hangUp') stream.session.destroy();
    if (status === undefined) return;
    stream.respond({ ':status': status, 'apns-id': headers['apns-id'] ?? randomUUID() });
    stream.end('reason' in rest ? JSON.stringify(rest) : undefined);
  }

  private providerFault(authorization?: string): Answer | undefined {
    const parts = /^bearer ([\w-]+)\.([\w-]+)\.([\w-]+)$/.exec(authorization ?? '')?.slice(1);
    if (parts === undefined) return { status: 403, reason: 'MissingProviderToken' };
    const [header, claims, signature] = parts.map((part) => Buffer.from(part, 'base64url'));
    const [{ alg, kid }, { iss, iat }] = [parse(header) ?? {}, parse(claims) ?? {}];
    const key = { key: this.keys.publicKey, dsaEncoding: 'ieee-p1363' } as const;
    const signed = verify('sha256', Buffer.from(parts.slice(0, 2).join('.')), key, signature);
    if (!signed || alg !== 'ES256' || kid !== KEY_ID || iss !== TEAM_ID || !iat) {
      return { status: 403, reason: 'InvalidProviderToken' };
    }
    if (Date.now() / 1000 - iat > 3600) return { status: 403, reason: 'ExpiredProviderToken' };
  }
}

function requestFault(headers, token, body: Buffer, payload): Answer | undefined {
  const { 'apns-push-type': type, 'apns-priority': priority = '10' } = headers;
  const aps = payload?.aps ?? {};
  const silent = JSON.stringify(aps) === '{"content-available":1}';
  const faults: [boolean, number, string][] = [
    [headers[':method'] !== 'POST', 405, 'MethodNotAllowed'],
    [token === undefined, 404, 'BadPath'],
    [!/^([0-9a-f]{2})+$/.test(token), 400, 'BadDeviceToken'],
    [!headers['apns-topic'], 400, 'MissingTopic'],
    [headers['apns-topic'] !== BUNDLE_ID, 400, 'DeviceTokenNotForTopic'],
    [payload === undefined, 400, 'PayloadEmpty'],
    [body.length > 4096, 413, 'PayloadTooLarge'],
    [type !== (silent ? 'background' : 'alert') || !(silent || aps.alert), 400, 'InvalidPushType'],
    [!(silent ? ['5'] : ['1', '5', '10']).includes(priority), 400, 'BadPriority'],
    [Buffer.byteLength(headers['apns-collapse-id'] ?? '') > 64, 400, 'BadCollapseId'],
    [!/^\d+$/.test(headers['apns-expiration'] ?? '0'), 400, 'BadExpirationDate'],
  ];
  const fault = faults.find(([applies]) => applies);
  return fault && { status: fault[1], reason: fault[2] };
}

function parse(bytes: Buffer) {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

/** A server that the tests of one file share. */
export function sharedApns() {
  const server = new ApnsServer();
  beforeAll(() => server.start());
  afterAll(() => server.stop());
  return server;
}
