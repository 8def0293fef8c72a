import { Injectable } from '@nestjs/common';
import type { JsonObject } from '../../domain/json/json-value.js';
import type { Op } from '../../domain/sync/op.js';
import type { ParsedOp } from '../../domain/sync/parse-op.js';

/** The payload is not validated yet. For one that makes no sense, answer nothing. */
export type FactReader = (userId: string, op: Op) => Promise<JsonObject | undefined>;

/** Reads what a rule needs from outside the user's own log, before the rule runs. */
@Injectable()
export class OpFacts {
  private readonly readers = new Map<string, FactReader>();

  register(opType: string, reader: FactReader): void {
    this.readers.set(opType, reader);
  }

  async read(userId: string, ops: readonly ParsedOp[]): Promise<Map<Op, JsonObject>> {
    const facts = new Map<Op, JsonObject>();
    for (const parsed of ops) {
      const reader = parsed.ok ? this.readers.get(parsed.op.opType) : undefined;
      if (!parsed.ok || reader === undefined) continue;
      const found = await reader(userId, parsed.op);
      if (found !== undefined) facts.set(parsed.op, found);
    }
    return facts;
  }
}
