import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import {
  ADMIN_TOKEN_HOLDER,
  COMMAND_LINE,
  type KeyHolder,
} from '../../../infra/admin/key-roles.js';
import { insertKey, noteKeyUse, workingKey } from '../../../infra/admin/key-store.js';
import type { StoredKey } from '../../../infra/admin/key-store.js';
import { Clock } from '../../../infra/clock.js';
import { Database } from '../../../infra/postgres/database.js';
import { Problem } from '../../http/problem.js';
import { Secrets } from '../../platform/tokens.js';

const RESERVED_NAMES = [ADMIN_TOKEN_HOLDER.name, COMMAND_LINE.name];
const KEY = /^hzk_[0-9a-f]{64}$/;
const USE_NOTED_EVERY_MS = 60_000;

/** A key is 256 random bits, so a fast hash is enough. */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

@Injectable()
export class ApiKeys {
  private readonly adminDigest: Buffer;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    secrets: Secrets,
  ) {
    this.adminDigest = digest(secrets.adminToken);
  }

  async create({ name, role }: KeyHolder): Promise<StoredKey & { key: string }> {
    const key = `hzk_${randomBytes(32).toString('hex')}`;
    const row = { name, role, hash: digest(key).toString('hex'), now: this.clock.now() };
    const stored = !RESERVED_NAMES.includes(name) && (await insertKey(this.database, row));
    if (!stored) throw new Problem('KEY_NAME_TAKEN', adminMessages.keyNameTaken({ name }));
    return { ...stored, key };
  }

  /** Nothing is cached, so a revocation holds on every node from the next request. */
  async holderOf(token: string): Promise<KeyHolder | undefined> {
    const hash = digest(token);
    if (timingSafeEqual(hash, this.adminDigest)) return ADMIN_TOKEN_HOLDER;
    const key = KEY.test(token) && (await workingKey(this.database, hash.toString('hex')));
    if (!key) return undefined;
    const now = this.clock.now();
    if (now - (key.lastUsedAt?.getTime() ?? 0) >= USE_NOTED_EVERY_MS) {
      await noteKeyUse(this.database, key.name, now);
    }
    return { name: key.name, role: key.role };
  }
}
