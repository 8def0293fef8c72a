import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import type { Head } from '../../domain/log/event-record.js';
import { LIMITS } from '../../domain/log/limits.js';
import { markedHead, type MarkedHead } from '../../domain/log/mark.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { REGISTRY } from '../../domain/registry.js';
import {
  routeAtomicPush,
  routePush,
  withFolders,
  type RoutedPush,
} from '../../domain/sharing/folders/route-push.js';
import type { HeadState } from '../../domain/sync/head-state.js';
import type { OpResult } from '../../domain/sync/op.js';
import { parseOp, type ParsedOp } from '../../domain/sync/parse-op.js';
import { wantedFor } from '../../domain/sync/prefetch.js';
import { Clock } from '../../infra/clock.js';
import { fingerprint } from '../../infra/fingerprint.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { Problem } from '../http/problem.js';
import type { Caller } from '../http/route.js';
import { Decisions } from '../platform/decisions.js';
import { OpFacts } from '../platform/op-facts.js';
import { SharedOps } from '../sharing/folders/shared-ops.js';
import { cursorReset } from './pull/log-range.js';
import { readMark, type PushDto } from './sync.dto.js';

/** Bounds the entities that one decision holds in memory. */
const OPS_PER_DECISION = 100;
/** How long one push may keep every other request waiting while its ops are read. */
const STRETCH_MS = 20;

export interface PushAnswer {
  readonly results: readonly OpResult[];
  readonly head: MarkedHead;
}

export class PushOps extends Command<PushAnswer> {
  constructor(
    readonly caller: Caller,
    readonly push: PushDto,
  ) {
    super();
  }
}

@CommandHandler(PushOps)
export class PushOpsHandler implements ICommandHandler<PushOps> {
  constructor(
    private readonly heads: HeadStore,
    private readonly decisions: Decisions,
    private readonly clock: Clock,
    private readonly facts: OpFacts,
  ) {}

  async execute({ caller: { userId, deviceId }, push }: PushOps): Promise<PushAnswer> {
    if (push.ops.length > LIMITS.opsPerPush) {
      const message = requestMessages.tooManyOps({
        count: push.ops.length,
        max: LIMITS.opsPerPush,
      });
      throw new Problem('TOO_MANY_OPS', message, { errors: [{ path: 'ops', message }] });
    }
    const clockSkew = push.sentAt === undefined ? 0 : this.clock.now() - push.sentAt;
    const ops = await parseOps(push.ops);
    const decideOps = push.atomic ? routeAtomicPush : routePush;
    const shared = new SharedOps(this.heads, this.decisions);
    const results: OpResult[] = [];
    let seen = readMark(push.seen);
    let head: Head;

    // Each turn stores as many ops as fit one append. An atomic push takes a single turn.
    do {
      const next = push.atomic ? ops : ops.slice(results.length, results.length + OPS_PER_DECISION);
      const author = { userId, deviceId, clockSkew, facts: await this.facts.read(userId, next) };
      const decide = (state: HeadState): RoutedPush & { reset?: true } =>
        seen === undefined || state.holds(seen) || !state.complete
          ? decideOps(this.decisions.context(state, author), next)
          : { results: [], events: [], trips: new Map(), reset: true };
      const wanted = withFolders(wantedFor(REGISTRY, userId, next), next);
      const routed = await this.heads.write(userId, decide, wanted);
      if (routed.reset) throw cursorReset();
      const decided = await shared.finish(author, routed, push.atomic);
      results.push(...decided.results);
      seen = head = decided.head;
    } while (results.length < ops.length);
    return { results, head: markedHead(head) };
  }
}

async function parseOps(raw: readonly unknown[]): Promise<ParsedOp[]> {
  const ops: ParsedOp[] = [];
  let since = performance.now();
  for (const op of raw) {
    ops.push(parseOp(op, REGISTRY, fingerprint));
    if (performance.now() - since < STRETCH_MS) continue;
    await yieldToOthers();
    since = performance.now();
  }
  return ops;
}
