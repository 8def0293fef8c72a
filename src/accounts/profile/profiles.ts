import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { SignInMethod } from '../../../domain/accounts/linking.js';
import { avatarType, initialsOf, parseHandle } from '../../../domain/accounts/profile.js';
import { accountMessages } from '../../../domain/messages/en/account.js';
import * as avatars from '../../../infra/identity/avatar-store.js';
import { identitiesOf } from '../../../infra/identity/identity-store.js';
import { findUser, updateProfile, type User } from '../../../infra/identity/user-store.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import { signedIn } from '../signed-in-user.js';
import type { ProfileDto } from './profile.dto.js';

export interface Account {
  readonly userId: string;
  readonly email: string | null;
  readonly pendingEmail: string | null;
  readonly emailVerified: boolean;
  readonly displayName: string | null;
  readonly handle: string;
  readonly initials: string;
  readonly avatarUrl: string | null;
  readonly signInMethods: readonly SignInMethod[];
  readonly disabled: boolean;
  readonly createdAt: string;
}

export interface HandleAvailability {
  readonly handle: string | null;
  readonly available: boolean;
  readonly reason: 'invalid' | 'taken' | null;
}

@Injectable()
export class Profiles {
  constructor(private readonly database: Database) {}

  async own(userId: string): Promise<Account> {
    return this.describe(signedIn(await findUser(this.database.knex, { id: userId })));
  }

  async describe(user: User): Promise<Account> {
    const { id, email, emailVerified, displayName, handle, disabled } = user;
    const avatarId = await avatars.avatarIdOf(this.database.knex, id);
    const providers = (await identitiesOf(this.database.knex, id)).map(({ provider }) => provider);
    return {
      userId: id,
      email,
      pendingEmail: user.pendingEmail,
      emailVerified,
      displayName,
      handle,
      initials: initialsOf(displayName, handle),
      avatarUrl: avatarId === undefined ? null : `/v1/avatars/${avatarId}`,
      signInMethods: user.passwordHash === null ? providers : ['password', ...providers],
      disabled,
      createdAt: user.createdAt.toISOString(),
    };
  }

  async update(userId: string, { displayName, handle }: ProfileDto): Promise<Account> {
    const changes = { handle, displayName: displayName?.trim() === '' ? null : displayName };
    if (!(await updateProfile(this.database.knex, userId, changes)))
      throw new Problem('HANDLE_TAKEN');
    return this.own(userId);
  }

  /** A user's own handle is available to that user. */
  async availability(userId: string, typed: string): Promise<HandleAvailability> {
    const handle = parseHandle(typed);
    if (handle === undefined) return { handle: null, available: false, reason: 'invalid' };
    const holder = await findUser(this.database.knex, { handle });
    const available = holder === undefined || holder.id === userId;
    return { handle, available, reason: available ? null : 'taken' };
  }

  /** Each picture has a new address, so none goes stale in a cache. */
  async setAvatar(userId: string, image: Buffer): Promise<Account> {
    const contentType = avatarType(image);
    if (contentType === undefined) {
      throw new Problem('UNSUPPORTED_MEDIA_TYPE', accountMessages.notAnImage());
    }
    await avatars.saveAvatar(this.database.knex, userId, { id: randomUUID(), contentType, image });
    return this.own(userId);
  }

  async removeAvatar(userId: string): Promise<Account> {
    await avatars.deleteAvatar(this.database.knex, userId);
    return this.own(userId);
  }

  async avatar(id: string): Promise<avatars.Avatar> {
    const avatar = await avatars.findAvatar(this.database.knex, id);
    if (avatar === undefined) throw new Problem('NOT_FOUND', accountMessages.noSuchAvatar());
    return avatar;
  }
}
