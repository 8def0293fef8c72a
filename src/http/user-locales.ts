import { Injectable } from '@nestjs/common';
import { settingsType } from '../../domain/library/settings.js';
import { entityKey } from '../../domain/log/event.js';
import { DEFAULT_LOCALE, localeOfTag, type Locale } from '../../domain/messages/locales.js';
import { Wanted } from '../../domain/sync/snapshot.js';
import { HeadStore } from '../../projections/state/head-store.js';

/** Reads the `locale` of a user's settings. It waits its turn in the user's line of writes. */
@Injectable()
export class UserLocales {
  constructor(private readonly heads: HeadStore) {}

  /** For mail and pushes. `fallback` serves a user who has set no language that there is. */
  async of(userId: string, fallback: Locale = DEFAULT_LOCALE): Promise<Locale> {
    return (await this.setting(userId)) ?? fallback;
  }

  setting(userId: string): Promise<Locale | undefined> {
    const ref = { entityType: settingsType.name, entityId: userId };
    const wanted = new Wanted();
    wanted.entities.add(entityKey(ref));
    return this.heads.read(userId, (state) => localeOfTag(state.entity(ref)?.data?.locale), wanted);
  }
}
