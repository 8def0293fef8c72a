import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { CATALOG_REGISTRY, parseCatalogOp } from '../../domain/catalog/catalog-op.js';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import type { Head } from '../../domain/log/event-record.js';
import type { PushContext } from '../../domain/sync/decide-push.js';
import type { ParsedOp } from '../../domain/sync/parse-op.js';
import { wantedFor } from '../../domain/sync/prefetch.js';
import { fingerprint } from '../../infra/fingerprint.js';
import { HeadStore, type Decided } from '../../projections/state/head-store.js';
import { Decisions } from '../platform/decisions.js';

const AUTHOR = { userId: CATALOG_STREAM, deviceId: null };

/** Runs a decision at the head of the catalog's stream, and appends its events. */
@Injectable()
export class CatalogWriter {
  constructor(
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
  ) {}

  write<T extends Decided>(
    decide: (context: PushContext, ops: readonly ParsedOp[]) => T,
    rawOps: readonly unknown[] = [],
  ): Promise<T & { head: Head }> {
    const ops = rawOps.map((raw) => parseCatalogOp(raw, fingerprint, randomUUID));
    return this.heads.write(
      CATALOG_STREAM,
      (state) => decide(this.decisions.context(state, AUTHOR), ops),
      wantedFor(CATALOG_REGISTRY, CATALOG_STREAM, ops),
    );
  }
}
