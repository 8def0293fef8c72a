import { Injectable } from '@nestjs/common';
import { forgetSignedOutDevices } from '../../../infra/identity/device-store.js';
import { deleteIdentities } from '../../../infra/identity/identity-store.js';
import { voidLinks } from '../../../infra/identity/link-token-store.js';
import { findUser, lockUser, setPasswordHash } from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import type { Caller } from '../../http/route.js';
import { AttemptLimits } from '../attempt-limits.js';
import { hashNewPassword } from '../new-password.js';
import { Sessions } from '../sessions.js';
import { signedIn } from '../signed-in-user.js';
import { EmailLinks } from './email-links.js';
import type { ChangePasswordDto } from './email.dto.js';
import { Outbox } from './outbox.js';

@Injectable()
export class PasswordChanges {
  constructor(
    private readonly database: Database,
    private readonly sessions: Sessions,
    private readonly links: EmailLinks,
    private readonly limits: AttemptLimits,
    private readonly outbox: Outbox,
  ) {}

  /** Leaves the account to whoever reads its mail. A weak password leaves the link unused. */
  async reset(token: string, password: string, network: string): Promise<void> {
    const { email } = await this.links.owner(token, 'resetPassword');
    const hash = await hashNewPassword(password, email);
    await this.sessions.transaction(async (trx, end) => {
      const { id: userId } = await this.links.redeem(trx, token, 'resetPassword');
      await setPasswordHash(trx, userId, hash);
      await deleteIdentities(trx, { userId, confirmed: false });
      await end({ userId });
      await forgetSignedOutDevices(trx, userId);
      await this.limits.afterReset(trx, email, network);
      await this.outbox.queue(trx, userId, 'passwordChanged');
    });
  }

  async change({ userId, deviceId, sessionId }: Caller, change: ChangePasswordDto): Promise<void> {
    const user = signedIn(await findUser(this.database.knex, { id: userId }));
    await this.limits.confirmPassword(user, deviceId, change.currentPassword);
    const hash = await hashNewPassword(change.newPassword, user.email);
    await this.sessions.transaction(async (trx, end) => {
      const { passwordHash } = signedIn(await lockUser(trx, { id: userId }));
      if (passwordHash !== user.passwordHash) throw new Problem('WRONG_PASSWORD');
      await setPasswordHash(trx, userId, hash);
      await voidLinks(trx, userId, ['resetPassword']);
      if (!change.keepOtherSessions) {
        await end({ userId, exceptSessionId: sessionId });
        await forgetSignedOutDevices(trx, userId);
      }
      // The address may be a stranger's, who should not get mail at the will of this user.
      if (user.emailVerified) await this.outbox.queue(trx, userId, 'passwordChanged');
    });
  }
}
