import { createHash } from 'node:crypto';
import { errors, jwtVerify, type JWTPayload } from 'jose';
import * as z from 'zod';
import { normaliseEmail } from '../../domain/accounts/credentials.js';
import type { Provider, ProviderAddress } from '../../domain/accounts/linking.js';
import { signInMessages } from '../../domain/messages/en/sign-in.js';
import { formatMessage } from '../../domain/messages/format.js';
import type { Message } from '../../domain/messages/message.js';
import type { Clock } from '../clock.js';
import type { Logger } from '../logger.js';
import { CachedKeys } from './cached-keys.js';
import { ProviderError } from './provider-request.js';
import type { ProviderSettings } from './sign-in-settings.js';

export const APPLE_ISSUER = 'https://appleid.apple.com';

const ISSUERS: Record<Provider, string[]> = {
  apple: [APPLE_ISSUER],
  google: ['https://accounts.google.com', 'accounts.google.com'],
};

const SKEW_SECONDS = 60;
const OLDEST_SECONDS = 3_600;

/** Its reason names the check that failed, and quotes nothing of the token. */
export class InvalidTokenError extends Error {
  override readonly name = 'InvalidTokenError';

  constructor(readonly reason: Message) {
    super(formatMessage(reason));
  }
}

/** What a verified ID token says. */
export interface ProviderProof extends ProviderAddress {
  readonly subject: string;
  readonly clientId: string;
  readonly name: string | null;
  readonly issuedAt: number;
  /** Names this one sign-in, which can be repeated until `usableUntil` unless it is remembered. */
  readonly nonceHash: string;
  readonly usableUntil: number;
}

export interface AppleEvent {
  readonly type: string;
  readonly subject: string;
  readonly at: number;
}

const subjectField = z.string().regex(/^[!-~]{1,255}$/);
/** Apple sends a boolean, or a string that spells one. */
const isTrue = (claim: unknown): boolean => claim === true || claim === 'true';
const textOf = (claim: unknown): string | null => (typeof claim === 'string' && claim) || null;
const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

const eventSchema = z.object({
  type: z.string(),
  sub: subjectField,
  event_time: z.number().min(0).max(1e14).optional(),
});

/** Checks what one provider has signed. */
export class TokenVerifier {
  private readonly keys: CachedKeys;

  constructor(
    private readonly provider: Provider,
    private readonly settings: ProviderSettings,
    private readonly clock: Clock,
    logger: Logger,
  ) {
    this.keys = new CachedKeys(settings.keysUrl, clock, logger);
  }

  /** The token holds the nonce's hash, so that someone who sees the token alone cannot use it. */
  async idToken(token: string, nonce: string): Promise<ProviderProof> {
    const claims = await this.verify(token, {
      requiredClaims: ['sub', 'exp', 'nonce'],
      maxTokenAge: OLDEST_SECONDS,
    });
    if (textOf(claims.nonce)?.toLowerCase() !== sha256(nonce)) {
      throw new InvalidTokenError(signInMessages.nonceWrong());
    }
    const subject = subjectField.safeParse(claims.sub).data;
    if (subject === undefined)
      throw new InvalidTokenError(signInMessages.claimWrong({ claim: 'sub' }));
    const email = normaliseEmail(textOf(claims.email) ?? '');
    const issuedAt = (claims.iat ?? 0) * 1000;
    const { provider, settings } = this;
    return {
      provider,
      subject,
      clientId: [claims.aud].flat().find((id) => settings.clientIds.includes(id ?? '')) ?? '',
      email: /^[^\s@\p{C}]{1,64}@[^\s@\p{C}]{1,189}$/u.test(email) ? email : null,
      emailVerified: isTrue(claims.email_verified),
      isPrivateEmail: isTrue(claims.is_private_email),
      hostedDomain: textOf(claims.hd),
      name: textOf(claims.name),
      issuedAt,
      nonceHash: sha256(`${provider} ${subject} ${nonce}`),
      usableUntil: issuedAt + (OLDEST_SECONDS + 2 * SKEW_SECONDS) * 1000,
    };
  }

  /** Apple's pages show `events` as an object or as JSON text, and its time in two units. */
  async appleEvent(token: string): Promise<AppleEvent> {
    const { events, iat = 0 } = await this.verify(token, { requiredClaims: ['events', 'iat'] });
    try {
      const event = eventSchema.parse(typeof events === 'string' ? JSON.parse(events) : events);
      const time = event.event_time ?? iat;
      return { type: event.type, subject: event.sub, at: time < 1e11 ? time * 1000 : time };
    } catch {
      throw new InvalidTokenError(signInMessages.claimWrong({ claim: 'events' }));
    }
  }

  private async verify(
    token: string,
    checks: { requiredClaims: string[]; maxTokenAge?: number },
  ): Promise<JWTPayload> {
    try {
      const { payload } = await jwtVerify(token, this.keys.find, {
        ...checks,
        algorithms: ['RS256'],
        issuer: ISSUERS[this.provider],
        audience: [...this.settings.clientIds],
        clockTolerance: SKEW_SECONDS,
        currentDate: new Date(this.clock.now()),
      });
      return payload;
    } catch (error) {
      if (error instanceof ProviderError) throw error;
      if (error instanceof errors.JWTExpired) throw new InvalidTokenError(signInMessages.expired());
      if (error instanceof errors.JWTClaimValidationFailed) {
        throw new InvalidTokenError(signInMessages.claimWrong({ claim: error.claim }));
      }
      throw new InvalidTokenError(signInMessages.notSigned());
    }
  }
}
