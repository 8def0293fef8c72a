import type { JsonObject } from '../../json/json-value.js';
import { idOfBytes } from '../../sync/derived-id.js';
import { parseUuid } from '../../sync/field-schemas.js';
import { describeOrigin, errorAt, type Entry, type ImportError } from './catalog-file.js';
import { withoutInvisible } from './invisible-text.js';

/** The live entities of one type, by id. */
export type Held = ReadonlyMap<string, JsonObject>;

export interface Identified {
  readonly ids: Map<Entry, string>;
  readonly errors: ImportError[];
}

/** Case, spacing and invisible characters do not count. Derived ids depend on this for good. */
export function nameKey(name: unknown): string {
  if (typeof name !== 'string') return '';
  return withoutInvisible(name).normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

export function idsByName(entities: Iterable<[string, JsonObject]>): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const [id, { name }] of entities) {
    const key = nameKey(name);
    const ids = index.get(key) ?? [];
    ids.push(id);
    index.set(key, ids);
  }
  return index;
}

/** A version 8 UUID, the same in every deployment and every release. */
function idOfKey(entityType: string, key: string, attempt = 0): string {
  const text = `handz-catalog/${entityType}/${attempt}/${key}`;
  const units = Uint8Array.from({ length: 2 * text.length }, (_, at) =>
    at % 2 === 0 ? text.charCodeAt(at >> 1) >> 8 : text.charCodeAt(at >> 1),
  );
  return idOfBytes(units);
}

/** Finds the entity that each entry of one type means: by its id, its name, or a new one. */
export function identify(entries: readonly Entry[], held: Held): Identified {
  const ids = new Map<Entry, string>();
  const errors: ImportError[] = [];
  const claimed = new Map<string, Entry>();
  const named = new Map<string, Entry>();
  const fail = ({ origin }: Entry, field: string, code: string, message: string): void =>
    void errors.push(errorAt(origin, field, code, message));
  const claim = (entry: Entry, id: string): void => {
    ids.set(entry, id);
    claimed.set(id, entry);
    named.set(nameKey(entry.fields.name ?? held.get(id)?.name), entry);
  };

  for (const entry of entries.filter(({ id }) => id !== null)) {
    const id = parseUuid(entry.id);
    const twin = id === undefined ? undefined : claimed.get(id);
    if (id === undefined) fail(entry, 'id', 'INVALID_ENTRY', notAnId(entry));
    else if (twin === undefined) claim(entry, id);
    else
      fail(entry, 'id', 'DUPLICATE_ENTRY', `id is the same as in ${describeOrigin(twin.origin)}.`);
  }

  const byName = idsByName([...held].filter(([id]) => !claimed.has(id)));
  for (const entry of entries.filter(({ id }) => id === null)) {
    const key = nameKey(entry.fields.name);
    // Checking the entry's fields reports a missing name.
    if (key === '') continue;
    const twin = named.get(key);
    const matches = byName.get(key) ?? [];
    if (twin !== undefined) {
      const message = `name is the same as in ${describeOrigin(twin.origin)}.`;
      fail(entry, 'name', 'DUPLICATE_ENTRY', message);
    } else if (matches.length > 1) {
      const some = matches.slice(0, 3).join(', ');
      const message = `name fits ${matches.length} ${entry.entityType}s. Give one's id: ${some}.`;
      fail(entry, 'name', 'AMBIGUOUS_NAME', message);
    } else {
      claim(entry, matches[0] ?? freeId(entry, key, (id) => held.has(id) || claimed.has(id)));
    }
  }
  return { ids, errors };
}

function notAnId({ origin }: Entry): string {
  const rule = 'id must be a UUID, or left empty.';
  if ('path' in origin) return rule;
  return `${rule} If this is your own numbering, rename the column to have it ignored.`;
}

/** A renamed entity keeps the id of its first name, and must not be overwritten for that. */
function freeId({ entityType }: Entry, key: string, isTaken: (id: string) => boolean): string {
  for (let attempt = 0; ; attempt++) {
    const id = idOfKey(entityType, key, attempt);
    if (!isTaken(id)) return id;
  }
}
