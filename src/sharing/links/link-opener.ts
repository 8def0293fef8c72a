import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { unlessErased } from '../../../domain/log/erasure.js';
import { linkedFlow } from '../../../domain/sharing/links/decide-link-op.js';
import { parseToken } from '../../../domain/sharing/links/link-token.js';
import type { FlowSnapshot, SharedFlow } from '../../../domain/sharing/links/shared-flow.js';
import { takeSnapshot } from '../../../domain/sharing/links/take-snapshot.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import { Database } from '../../../infra/postgres/database.js';
import { findCorrespondent, type Correspondent } from '../../../infra/sharing/inbox-addresses.js';
import { findToken, type IssuedToken } from '../../../infra/sharing/share-tokens.js';
import { HeadStore } from '../../../projections/state/head-store.js';
import { EVENT_LOG } from '../../platform/tokens.js';
import { fillCatalogMoves } from './catalog-moves.js';

type Found = FlowSnapshot | 'tooLarge' | 'erased' | undefined;

export interface OpenedLink {
  readonly owner: Correspondent;
  readonly shared: SharedFlow | 'tooLarge';
}

/** Judges a token at the head of its owner's log, so that a revocation holds at once on every node. */
@Injectable()
export class LinkOpener {
  /** By token and head. Reads queue with the owner's pushes, which a popular link would hold up. */
  private readonly reads = new LRUCache<string, Promise<Found>>({ max: 100 });

  constructor(
    private readonly database: Database,
    private readonly heads: HeadStore,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  async open(text: unknown, form: 'whole' | 'named'): Promise<OpenedLink | undefined> {
    const { knex } = this.database;
    const token = parseToken(text);
    const issued = token === undefined ? undefined : await findToken(knex, token);
    const owner = issued && (await findCorrespondent(knex, { id: issued.userId }));
    const found = issued && owner && (await this.read(issued));
    if (!owner || found === undefined || found === 'erased') return undefined;
    if (found === 'tooLarge') return { owner, shared: found };
    const snapshot = await fillCatalogMoves(this.heads, found, form);
    return { owner, shared: { ...snapshot, sender: { displayName: owner.displayName } } };
  }

  private async read({ token, userId, linkId }: IssuedToken): Promise<Found> {
    const key = `${token}/${(await this.log.head(userId)).eventId}`;
    const known = this.reads.get(key);
    if (known !== undefined) return known;
    const reading = unlessErased(
      this.heads.read(userId, (state) => {
        const flow = linkedFlow(state, linkId, token);
        return flow && (takeSnapshot(state, flow) ?? ('tooLarge' as const));
      }),
    );
    this.reads.set(key, reading);
    reading.catch(() => this.reads.delete(key));
    return reading;
  }
}
