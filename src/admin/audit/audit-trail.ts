import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { LRUCache } from 'lru-cache';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import { closeEntry, openEntry, type AuditDetails } from '../../../infra/admin/audit-store.js';
import type { KeyHolder } from '../../../infra/admin/key-roles.js';
import { Clock } from '../../../infra/clock.js';
import { describeError, type Logger } from '../../../infra/logger.js';
import { Database } from '../../../infra/postgres/database.js';
import { LOGGER } from '../../platform/tokens.js';
import type { AuditNote } from '../admin-request.js';

const REPEATS_WITHIN_MS = 60_000;
const PLAIN_WORD = /^[\w.-]{1,64}$/;

@Injectable()
export class AuditTrail implements OnApplicationShutdown {
  private readonly enteredAt = new LRUCache<string, number>({ max: 5_000 });
  private readonly closing = new Set<Promise<void>>();

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /**
   * The entry is stored before the action runs, so that no action goes unrecorded. A read or a
   * refusal that a key repeats is entered once a minute, or a polling script would bury the rest.
   */
  async enter(
    { name, role }: KeyHolder,
    reply: FastifyReply,
    allowed: boolean,
  ): Promise<AuditNote | undefined> {
    const { request, raw } = reply;
    const now = this.clock.now();
    const action = `${request.method} ${request.routeOptions.url?.replace(/:(\w+)/g, '{$1}')}`;
    const facts = pathFacts(request);
    const repeat = allowed ? repeatedRead(name, request) : `${name} ${action}`;
    const last = repeat === undefined ? undefined : this.enteredAt.get(repeat);
    if (last !== undefined && now - last < REPEATS_WITHIN_MS) return undefined;

    const entry = { at: new Date(now), keyName: name, role, action, ...withUser(facts) };
    const id = await openEntry(this.database, entry);
    if (repeat !== undefined) this.enteredAt.set(repeat, now);
    raw.once('close', () => {
      const status = raw.headersSent ? raw.statusCode : null;
      const closed: Promise<void> = closeEntry(this.database, { id, status, ...withUser(facts) })
        .catch((error: unknown) => this.logger.warn(describeError(error), 'audit entry left open'))
        .finally(() => this.closing.delete(closed));
      this.closing.add(closed);
    });
    return (details) => void Object.assign(facts, details);
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.closing);
  }
}

/** The next page of a list is the same read. Another search is not. */
function repeatedRead(keyName: string, { method, url }: FastifyRequest): string | undefined {
  if (method !== 'GET' && method !== 'HEAD') return undefined;
  const address = new URL(url, 'http://node');
  for (const place of ['cursor', 'after']) address.searchParams.delete(place);
  return `${keyName} ${address.pathname}${address.search}`;
}

/** The path has not been validated yet, so only what looks like an id or a name is kept. */
function pathFacts({ params, routeOptions }: FastifyRequest): AuditDetails {
  const ofUser = /^\/v1\/admin\/users\/:(\w+)/.exec(routeOptions.url ?? '')?.[1];
  const facts = Object.entries(params as Record<string, string>)
    .filter(([, value]) => PLAIN_WORD.test(value))
    .map(([name, value]): [string, string] => [name === ofUser ? 'userId' : name, value]);
  return Object.fromEntries(facts);
}

function withUser({ userId, ...details }: AuditDetails): {
  userId: string | null;
  details: AuditDetails;
} {
  return { userId: parseUuid(userId) ?? null, details };
}
