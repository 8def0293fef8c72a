import { Injectable } from '@nestjs/common';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import type { CatalogNotice } from '../../domain/notices/acknowledge-notice.js';
import { noticeRef } from '../../domain/notices/decide-notice.js';
import { ACK_NOTICE, type Notice } from '../../domain/notices/notice.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { OpFacts } from '../platform/op-facts.js';

/** Tells an acknowledgement whether its notice is one to everyone. */
@Injectable()
export class NoticeFacts {
  constructor(facts: OpFacts, heads: HeadStore) {
    facts.register(ACK_NOTICE, (_, { entityId }) =>
      heads.read(CATALOG_STREAM, (state): CatalogNotice | undefined => {
        const held = state.entity(noticeRef(entityId));
        return held && { expiresAt: (held.data as Notice | null)?.expiresAt ?? null };
      }),
    );
  }
}
