import { Injectable } from '@nestjs/common';
import { LIMITS } from '../../domain/log/limits.js';
import type { StateView } from '../../domain/sync/state-view.js';
import { HeadStore } from '../../projections/state/head-store.js';

const KEYS_PER_LOAD = 20;

export interface BoundedRead<Key, Item> {
  readonly items: Item[];
  /** The last key that was read, when the size limit stopped the read before the end. */
  readonly stoppedAt?: Key;
}

/** Reads an item for each key, a few at a time, and stops at about the size of a pull's page. */
@Injectable()
export class BoundedReads {
  constructor(private readonly heads: HeadStore) {}

  async read<Key, Item>(
    userId: string,
    keys: readonly Key[],
    itemOf: (state: StateView, key: Key) => Item | undefined,
  ): Promise<BoundedRead<Key, Item>> {
    const items: Item[] = [];
    let bytes = 0;
    for (let start = 0; start < keys.length; start += KEYS_PER_LOAD) {
      const some = keys.slice(start, start + KEYS_PER_LOAD);
      const found = await this.heads.read(userId, (state) => some.map((key) => itemOf(state, key)));
      for (const [index, item] of found.entries()) {
        if (item === undefined) continue;
        items.push(item);
        bytes += Buffer.byteLength(JSON.stringify(item));
        const isLast = start + index === keys.length - 1;
        if (bytes >= LIMITS.pullBytes && !isLast) return { items, stoppedAt: some[index] };
      }
    }
    return { items };
  }
}
