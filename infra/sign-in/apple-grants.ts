import { decodeJwt, SignJWT } from 'jose';
import * as z from 'zod';
import type { Clock } from '../clock.js';
import { askProvider, ProviderError } from './provider-request.js';
import type { AppleKey } from './sign-in-settings.js';
import { APPLE_ISSUER } from './token-verifier.js';

const SECRET_SECONDS = 300;

const tokenAnswer = z.object({ refresh_token: z.string().min(1).max(4_000), id_token: z.string() });

/** What Apple needs to revoke the app's access. It is of no use without the team's private key. */
export interface AppleGrant {
  readonly clientId: string;
  readonly refreshToken: string;
}

/** Apple's token and revocation endpoints. Both throw `ProviderError`. */
export class AppleGrants {
  constructor(
    private readonly url: string,
    private readonly key: AppleKey,
    private readonly clock: Clock,
  ) {}

  async exchange(code: string, person: { clientId: string; subject: string }): Promise<AppleGrant> {
    const { clientId, subject } = person;
    const form = { grant_type: 'authorization_code', code };
    const answer = tokenAnswer.safeParse(await this.post('token', clientId, form)).data;
    if (answer === undefined) throw new ProviderError('UNREADABLE_ANSWER');
    // This token came straight from Apple, so it needs no second look at its signature.
    if (decodeJwt(answer.id_token).sub !== subject) throw new ProviderError('CODE_OF_ANOTHER');
    return { clientId, refreshToken: answer.refresh_token };
  }

  async revoke({ clientId, refreshToken }: AppleGrant): Promise<void> {
    await this.post('revoke', clientId, { token: refreshToken, token_type_hint: 'refresh_token' });
  }

  private async post(
    path: string,
    clientId: string,
    form: Record<string, string>,
  ): Promise<unknown> {
    const now = Math.floor(this.clock.now() / 1000);
    const secret = await new SignJWT()
      .setProtectedHeader({ alg: 'ES256', kid: this.key.keyId })
      .setIssuer(this.key.teamId)
      .setSubject(clientId)
      .setAudience(APPLE_ISSUER)
      .setIssuedAt(now)
      .setExpirationTime(now + SECRET_SECONDS)
      .sign(this.key.privateKey);
    const client = { client_id: clientId, client_secret: secret };
    return askProvider(`${this.url}/auth/${path}`, { ...client, ...form });
  }
}
