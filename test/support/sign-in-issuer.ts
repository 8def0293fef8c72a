import { createHash, generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { jwtVerify, SignJWT } from 'jose';

export const CLIENT_IDS = { apple: 'com.example.handz', google: '1-a.apps.googleusercontent.com' };

const ISSUERS = { apple: 'https://appleid.apple.com', google: 'https://accounts.google.com' };
const TEAM_ID = 'TEAM123456';

export const newSigningKey = () => ({
  kid: randomUUID(),
  ...generateKeyPairSync('rsa', { modulusLength: 2048 }),
});

/** Stands in for Apple and Google on loopback, with real keys. */
export class SignInIssuer {
  env!: Record<string, string>;
  key = newSigningKey();
  down = false;
  keyFetches = 0;
  readonly revoked: string[] = [];
  private readonly teamKey = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  private folder!: string;

  private readonly server = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    const [status, body] = await this.answer(request.url, form).catch(() => [
      400,
      { error: 'invalid_client' },
    ]);
    response.writeHead(status).end(body && JSON.stringify(body));
  });

  constructor(private readonly clock: { now(): number }) {}

  async start() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    const url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    this.folder = await mkdtemp(join(tmpdir(), 'handz-issuer-'));
    const keyFile = join(this.folder, 'AuthKey.p8');
    await writeFile(keyFile, this.teamKey.privateKey.export({ type: 'pkcs8', format: 'pem' }));
    this.env = {
      APPLE_SIGN_IN_URL: url,
      APPLE_SIGN_IN_CLIENT_IDS: `com.example.web, ${CLIENT_IDS.apple}`,
      APPLE_SIGN_IN_TEAM_ID: TEAM_ID,
      APPLE_SIGN_IN_KEY_ID: 'KEY1234567',
      APPLE_SIGN_IN_KEY_FILE: keyFile,
      GOOGLE_SIGN_IN_KEYS_URL: `${url}/auth/keys`,
      GOOGLE_SIGN_IN_CLIENT_IDS: CLIENT_IDS.google,
    };
    return this;
  }

  sign(provider: 'apple' | 'google', claims: object, { kid, privateKey } = this.key) {
    const iat = Math.floor(this.clock.now() / 1000);
    const usual = { iss: ISSUERS[provider], aud: CLIENT_IDS[provider], iat, exp: iat + 600 };
    return new SignJWT({ ...usual, ...claims })
      .setProtectedHeader({ alg: 'RS256', kid })
      .sign(privateKey);
  }

  /** What an app holds once a person has signed in. The code is traded for `refresh-<sub>`. */
  async authorise(provider: 'apple' | 'google', claims, key = this.key) {
    const nonce = randomUUID();
    const hashed = createHash('sha256').update(nonce).digest('hex');
    const idToken = await this.sign(provider, { nonce: hashed, ...claims }, key);
    return { idToken, nonce, authorizationCode: `code-${claims.sub}` };
  }

  async stop() {
    this.server.closeAllConnections();
    await new Promise((resolve) => this.server.close(resolve));
    await rm(this.folder, { recursive: true });
  }

  private async answer(path: string, form: URLSearchParams) {
    if (path === '/auth/keys') this.keyFetches++;
    if (this.down) return [503];
    if (path === '/auth/keys') {
      const { kid, publicKey } = this.key;
      return [200, { keys: [{ ...publicKey.export({ format: 'jwk' }), kid, alg: 'RS256' }] }];
    }
    await jwtVerify(form.get('client_secret'), this.teamKey.publicKey, {
      issuer: TEAM_ID,
      subject: form.get('client_id'),
      audience: ISSUERS.apple,
      currentDate: new Date(this.clock.now()),
    });
    if (path === '/auth/revoke') {
      this.revoked.push(form.get('token'));
      return [200];
    }
    const sub = form.get('code').replace('code-', '');
    return [200, { refresh_token: `refresh-${sub}`, id_token: await this.sign('apple', { sub }) }];
  }
}
