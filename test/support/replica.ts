/** What a device holds: it follows the protocol's rule for a client, and knows nothing else. */
export class Replica {
  private readonly held = new Map();

  apply(events) {
    for (const change of events.flatMap((event) => event.changes)) {
      const key = `${change.entityType}/${change.entityId}`;
      if (change.evicted) this.held.delete(key);
      else if (change.revision > (this.held.get(key)?.revision ?? 0)) this.held.set(key, change);
    }
    return this;
  }

  /** The latest change of everything held, deletions included, in a fixed order. */
  all() {
    return [...this.held.keys()].sort().map((key) => this.held.get(key));
  }

  live(entityType?: string) {
    return this.all().filter(
      (c) => c.data !== null && (!entityType || c.entityType === entityType),
    );
  }
}

export const fold = (events) => new Replica().apply(events);
