import { EMPTY_HEAD } from '../../log/event-record.js';
import { REGISTRY } from '../../registry.js';
import { HeadState } from '../../sync/head-state.js';
import { Wanted, type Snapshot } from '../../sync/snapshot.js';
import { Tail } from '../../sync/tail.js';

/** A table in which every key is known, so that a decision never has to load and start again. */
class Always<K, V> extends Map<K, V> {
  constructor(private readonly value: V) {
    super();
  }

  override has(): boolean {
    return true;
  }

  override get(): V {
    return this.value;
  }
}

/** The catalog of a deployment that does not exist yet. */
export function emptyCatalog(): HeadState {
  const nothing = { refs: [], complete: true };
  const snapshot: Snapshot = {
    watermark: EMPTY_HEAD,
    liveCounts: new Map(),
    entities: new Always(null),
    receipts: new Always(null),
    versions: new Always(null),
    oldest: new Always(nothing),
    tagged: new Always(nothing),
  };
  const lookups = { events: new Map<number, null>(), catalog: new Always<string, boolean>(false) };
  return new HeadState(REGISTRY, snapshot, new Tail(EMPTY_HEAD), lookups, new Wanted());
}
