import { Injectable } from '@nestjs/common';
import { Clock } from '../../infra/clock.js';
import {
  commandsSince,
  deliverCommands,
  type OpenCommand,
} from '../../infra/devices/command-store.js';
import { Database } from '../../infra/postgres/database.js';
import type { Caller } from '../http/route.js';

/** Knows which sessions may have an open command, so that only their pulls ask the database. */
@Injectable()
export class CommandBoard {
  /** A session's mark is replaced by each new command, so a query can tell that it missed none. */
  private readonly marks = new Map<string, symbol>();
  private readonly listeners = new Set<(userId: string) => void>();
  private lastAnswer = new Set<string>();
  private since: Date | null = null;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  onCommand(listener: (userId: string) => void): void {
    this.listeners.add(listener);
  }

  async refresh(): Promise<void> {
    const { at, commands } = await commandsSince(this.database, this.since);
    const news = commands.filter(({ id }) => !this.lastAnswer.has(id));
    this.since = at;
    this.lastAnswer = new Set(commands.map(({ id }) => id));
    for (const { userId, sessionId } of news) {
      this.marks.set(sessionId, Symbol());
      for (const listener of this.listeners) listener(userId);
    }
  }

  forget(sessionIds: Iterable<string>): void {
    for (const sessionId of sessionIds) this.marks.delete(sessionId);
  }

  /** A failure here must not fail the pull. The next one asks again. */
  async deliver(caller: Caller): Promise<OpenCommand[]> {
    const mark = this.marks.get(caller.sessionId);
    if (mark === undefined) return [];
    const open = await deliverCommands(this.database, caller, this.clock.now()).catch(
      () => undefined,
    );
    if (open?.length === 0 && this.marks.get(caller.sessionId) === mark) {
      this.marks.delete(caller.sessionId);
    }
    return open ?? [];
  }
}
