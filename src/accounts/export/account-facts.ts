import { recordsOf } from '../../../infra/billing/app-store-records.js';
import { avatarIdOf, findAvatar } from '../../../infra/identity/avatar-store.js';
import { knownDevices } from '../../../infra/identity/device-store.js';
import { identitiesOf } from '../../../infra/identity/identity-store.js';
import { signInLocale } from '../../../infra/identity/locale-store.js';
import type { Database } from '../../../infra/postgres/database.js';
import type { Account } from '../profile/profiles.js';

/** The small parts of an export. Fields are picked by name, so that no secret gets in by default. */
export async function accountFacts(database: Database, account: Account): Promise<object> {
  const { knex } = database;
  const { userId, displayName, handle } = account;
  const avatarId = await avatarIdOf(knex, userId);
  const picture = avatarId === undefined ? undefined : await findAvatar(knex, avatarId);
  const avatar = picture && {
    contentType: picture.contentType,
    base64: picture.image.toString('base64'),
  };
  return {
    account,
    profile: { displayName, handle, avatar: avatar ?? null },
    signInLocale: (await signInLocale(knex, userId)) ?? null,
    devices: await knownDevices(knex, userId),
    signIns: (await identitiesOf(knex, userId)).map(
      ({ provider, subject, relayEmail, authorisedAt }) => ({
        provider,
        subject,
        relayEmail,
        authorisedAt,
      }),
    ),
    subscriptions: (await recordsOf(database, userId)).map(({ environment, period, renewal }) => ({
      environment,
      period,
      renewal,
    })),
  };
}
