import type { ServerResponse } from 'node:http';
import type { FastifyRequest } from 'fastify';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { Problem } from '../problem.js';
import { OVERLOAD } from './capacity.js';
import type { NodeLoad } from './node-load.js';

/** A request's own objects, with its headers at their largest. */
const REQUEST_BYTES = 32 * 1024;
/** Over half of a caller's turns, so that two never work at once. */
const LARGE_WEIGHT = OVERLOAD.turnsPerCaller / 2 + 1;
/** A handler that has not answered this long after its caller left is taken never to. */
const ABANDONED_MS = 60_000;

export function visitOf(request: FastifyRequest): Visit {
  return request.getDecorator<Visit>('visit');
}

/**
 * One request's part of the node's load. It holds a turn only while the node works for it, never
 * while the caller sends or reads. Hanging up frees nothing until that work has ended.
 */
export class Visit {
  private caller: string | undefined;
  private counted = false;
  private bytes = 0;
  private weight = 0;
  private answered = false;
  private abandoned: NodeJS.Timeout | undefined;

  constructor(
    private readonly load: NodeLoad,
    private readonly response: ServerResponse,
  ) {}

  /** Until this is called, as it never is for a health probe, nothing is counted. */
  admit(caller: string, mostRequests: number): void {
    if (this.response.destroyed) throw hungUp();
    this.load.enter(caller, mostRequests);
    this.caller = caller;
    this.counted = true;
    this.response.on('close', () => {
      if (this.answered) this.rest();
      else this.abandoned = setTimeout(() => this.rest(), ABANDONED_MS).unref();
    });
    this.hold(REQUEST_BYTES);
  }

  /** Refuses the request unless there is room for this much more. */
  hold(bytes: number): void {
    if (this.caller !== undefined) this.load.memory.check(this.caller, bytes, this.bytes);
    this.add(bytes);
  }

  release(bytes: number): void {
    this.add(-Math.min(bytes, this.bytes));
  }

  takeTurn(size: 'ordinary' | 'large' = 'ordinary'): Promise<void> | undefined {
    return this.turn(size === 'large' ? LARGE_WEIGHT : 1, OVERLOAD.turnWaitMs);
  }

  /** For a live connection that was woken. It waits however long, since their number is bounded. */
  resume(): Promise<void> | undefined {
    return this.turn(1);
  }

  /** The work is done, and these bytes stay in memory until the caller has read them. */
  sending(bytes: number): void {
    this.add(bytes);
    this.endTurn();
  }

  /** As `sending`, for the last time. */
  answer(bytes: number): void {
    this.answered = true;
    clearTimeout(this.abandoned);
    if (this.response.destroyed) this.rest();
    else this.sending(bytes);
  }

  /** Gives everything back: at the end, and while a live connection is idle. */
  rest(): void {
    if (this.caller === undefined) return;
    if (this.counted) this.load.leave(this.caller);
    this.counted = false;
    this.add(-this.bytes);
    this.endTurn();
  }

  private turn(weight: number, patienceMs?: number): Promise<void> | undefined {
    if (this.caller === undefined || this.weight === weight) return undefined;
    this.endTurn();
    const begin = (): undefined => {
      this.weight = weight;
      // The caller's earlier answers may have piled up while this request waited.
      this.hold(0);
    };
    return (
      this.load.turns.take(this.caller, weight, patienceMs)?.then(() => {
        begin();
        if (this.response.destroyed) throw hungUp();
      }) ?? begin()
    );
  }

  private endTurn(): void {
    const { caller, weight } = this;
    this.weight = 0;
    if (caller !== undefined && weight > 0) this.load.turns.give(caller, weight);
  }

  private add(bytes: number): void {
    if (this.caller === undefined || bytes === 0) return;
    this.bytes += bytes;
    this.load.memory.add(this.caller, bytes);
  }
}

function hungUp(): Problem {
  return new Problem('BAD_REQUEST', requestMessages.cutShort());
}
