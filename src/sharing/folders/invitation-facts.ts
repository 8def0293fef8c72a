import { Inject, Injectable } from '@nestjs/common';
import type { JsonObject } from '../../../domain/json/json-value.js';
import {
  inviteeHandle,
  type AcceptanceFacts,
  type InvitationFacts,
} from '../../../domain/sharing/folders/decide-share-op.js';
import { SHARE_OP } from '../../../domain/sharing/folders/folder-share.js';
import { isBlocked, senderKeyOf } from '../../../domain/sharing/inbox/senders.js';
import type { Op } from '../../../domain/sync/op.js';
import { findUser } from '../../../infra/identity/user-store.js';
import type { Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { OpFacts } from '../../platform/op-facts.js';
import { fromOthersLog } from '../../platform/others-log.js';
import { LOGGER } from '../../platform/tokens.js';

/** Looks up the two people of an invitation. */
@Injectable()
export class InvitationFactsReader {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    facts: OpFacts,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {
    facts.register(SHARE_OP, (userId, op) => this.read(userId, op));
  }

  private async read(id: string, op: Op): Promise<JsonObject | undefined> {
    const { knex } = this.database;
    if (op.payload.action === 'accept') {
      const user = await findUser(knex, { id });
      return { displayName: user?.displayName ?? null } satisfies AcceptanceFacts;
    }
    const handle = inviteeHandle(op);
    if (handle === undefined) return undefined;
    const [owner, invitee] = await Promise.all([
      findUser(knex, { id }),
      findUser(knex, { handle }),
    ]);
    if (owner === undefined) return undefined;
    const blocked =
      invitee &&
      (await fromOthersLog(
        this.heads.read(invitee.id, (state) => isBlocked(state, senderKeyOf(invitee.id, id))),
        this.logger,
      ));
    const facts: InvitationFacts = {
      emailVerified: owner.emailVerified,
      owner: { handle: owner.handle, displayName: owner.displayName },
      ...(blocked === 'unreadable' && { unreadable: true }),
      ...(invitee?.disabled === false &&
        !blocked && { participant: { userId: invitee.id, handle } }),
    };
    return facts as JsonObject;
  }
}
