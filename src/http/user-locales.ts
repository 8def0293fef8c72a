import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { settingsType } from '../../domain/library/settings.js';
import { entityKey } from '../../domain/log/event.js';
import { reworded } from '../../domain/messages/format.js';
import {
  CATALOGUES,
  DEFAULT_LOCALE,
  localeOfTag,
  type Locale,
} from '../../domain/messages/locales.js';
import type { OpError } from '../../domain/sync/op.js';
import { Wanted } from '../../domain/sync/snapshot.js';
import { signInLocale } from '../../infra/identity/locale-store.js';
import { Database } from '../../infra/postgres/database.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { requestLocale } from './request-locale.js';
import type { CallerRequest } from './route.js';

/** Reads the `locale` of a user's settings. It waits its turn in the user's line of writes. */
@Injectable()
export class UserLocales {
  constructor(
    private readonly heads: HeadStore,
    private readonly database: Database,
  ) {}

  /** For mail and pushes: the setting, or else the language of the latest sign-in. */
  async of(userId: string, fallback: Locale = DEFAULT_LOCALE): Promise<Locale> {
    const setting = await this.setting(userId);
    return setting ?? localeOfTag(await signInLocale(this.database.knex, userId)) ?? fallback;
  }

  async ofCaller({ caller }: CallerRequest): Promise<Locale | undefined> {
    return caller && this.setting(caller.userId);
  }

  /** The language for an answer that holds sentences: the setting, or else the header's. */
  async forReply(reply: FastifyReply): Promise<Locale> {
    return requestLocale(reply.request, reply, await this.ofCaller(reply.request));
  }

  /** Words the errors among a push's results. With none, it reads nothing. */
  async inResults<T extends { readonly error?: OpError }>(
    reply: FastifyReply,
    results: readonly T[],
  ): Promise<readonly T[]> {
    if (results.every(({ error }) => error === undefined)) return results;
    const catalogue = CATALOGUES[await this.forReply(reply)];
    return results.map((it) => (it.error ? { ...it, error: reworded(it.error, catalogue) } : it));
  }

  /** It never fails: a sentence in another language is better than none. */
  setting(userId: string): Promise<Locale | undefined> {
    const ref = { entityType: settingsType.name, entityId: userId };
    const wanted = new Wanted();
    wanted.entities.add(entityKey(ref));
    return this.heads
      .read(userId, (state) => localeOfTag(state.entity(ref)?.data?.locale), wanted)
      .catch(() => undefined);
  }
}
