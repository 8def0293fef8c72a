import type { DuePair, Pair, SharePairs } from '../../infra/sharing/share-pairs.js';

const keyOf = ({ ownerId, participantId }: Pair) => `${ownerId}/${participantId}`;

/** The two tables of pairs, in memory. */
export class MemorySharePairs implements SharePairs {
  readonly all = new Map<string, Pair>();
  readonly backlog = new Map<string, DuePair & { dueAt: number }>();
  private tickets = 0;

  async involving(ids: readonly string[]) {
    return [...this.all.values()].filter((pair) => ids.some((id) => keyOf(pair).includes(id)));
  }

  async mark(pairs: readonly Pair[]) {
    for (const { ownerId, participantId } of pairs) {
      const pair = { ownerId, participantId };
      const dueAt = this.backlog.get(keyOf(pair))?.dueAt ?? 0;
      this.all.set(keyOf(pair), pair);
      this.backlog.set(keyOf(pair), { ...pair, ticket: ++this.tickets, dueAt });
    }
  }

  async due(now: number, limit: number) {
    const due = [...this.backlog.values()].filter(({ dueAt }) => dueAt <= now);
    const newestFirst = due.sort((a, b) => b.ticket - a.ticket);
    const firsts = new Map(newestFirst.map((pair) => [pair.ownerId, pair]));
    return [...firsts.values()].sort((a, b) => a.ticket - b.ticket).slice(0, limit);
  }

  async postpone(pair: Pair, dueAt: number) {
    const waiting = this.backlog.get(keyOf(pair));
    if (waiting) waiting.dueAt = dueAt;
  }

  async finish(pair: DuePair) {
    if (this.backlog.get(keyOf(pair))?.ticket === pair.ticket) this.backlog.delete(keyOf(pair));
  }

  async remove(pair: Pair) {
    this.all.delete(keyOf(pair));
    this.backlog.delete(keyOf(pair));
  }
}
