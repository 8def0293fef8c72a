import { Inject, Injectable } from '@nestjs/common';
import { INBOX_OP } from '../../../domain/sharing/inbox/inbox-item.js';
import {
  senderKeyOf,
  typedHandle,
  type InboxFacts,
} from '../../../domain/sharing/inbox/senders.js';
import type { Op } from '../../../domain/sync/op.js';
import { findUser } from '../../../infra/identity/user-store.js';
import type { Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { findCorrespondent, type Correspondent } from '../../../infra/sharing/inbox-addresses.js';
import { LinkOpener } from '../links/link-opener.js';
import { OpFacts } from '../../platform/op-facts.js';
import { fromOthersLog } from '../../platform/others-log.js';
import { LOGGER } from '../../platform/tokens.js';

/** Follows an op's token or handle to the other account. */
@Injectable()
export class InboxFactsReader {
  constructor(
    private readonly database: Database,
    private readonly links: LinkOpener,
    facts: OpFacts,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    facts.register(INBOX_OP, (userId, op) => this.read(userId, op));
  }

  private async read(userId: string, { payload }: Op): Promise<InboxFacts | undefined> {
    const { knex } = this.database;
    const known = ({ id, address }: Correspondent): InboxFacts['other'] => ({
      senderKey: senderKeyOf(userId, id),
      address,
    });
    if (payload.action === 'accept') {
      const opened = await fromOthersLog(this.links.open(payload.token, 'named'), this.logger);
      if (opened === 'unreadable') return { shared: opened };
      return opened && { shared: opened.shared, other: known(opened.owner) };
    }
    const handle = typedHandle(payload.action === 'send' ? payload.toHandle : payload.handle);
    if (handle === undefined) return undefined;
    const [user, other] = await Promise.all([
      findUser(knex, { id: userId }),
      findCorrespondent(knex, { handle }),
    ]);
    return { emailVerified: user?.emailVerified, other: other && known(other) };
  }
}
