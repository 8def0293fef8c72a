import { isJsonObject, type Json } from '../../json/json-value.js';
import { CATALOG_TYPES, UnreadableSource, type CatalogFile, type Entry } from './catalog-file.js';

/** Reads `{ moves, flows }`, either of which may be left out, or a bare list of moves. */
export function jsonEntries(json: Json): CatalogFile {
  const lists = isJsonObject(json) ? json : { moves: json };
  const covers = CATALOG_TYPES.filter((type) => lists[`${type}s`] !== undefined);
  if (covers.length === 0) {
    throw new UnreadableSource('INVALID_FILE', 'The JSON needs a list named "moves" or "flows".');
  }

  const entries: Entry[] = [];
  for (const entityType of covers) {
    const name = `${entityType}s`;
    const list = lists[name];
    if (!Array.isArray(list)) {
      throw new UnreadableSource('INVALID_FILE', `"${name}" must be a list.`, { path: name });
    }
    for (const [index, item] of list.entries()) {
      const path = `${lists === json ? name : ''}[${index}]`;
      if (!isJsonObject(item)) {
        const message = `Each ${entityType} must be an object, like {"name": "Jab"}.`;
        throw new UnreadableSource('INVALID_FILE', message, { path });
      }
      const { id = null, ...fields } = item;
      entries.push({ entityType, id, fields, origin: { path } });
    }
  }
  const notes = Object.keys(lists)
    .filter((key) => key !== 'moves' && key !== 'flows')
    .slice(0, 20)
    .map((key) => `Ignored ${JSON.stringify(key.slice(0, 60))}: only moves and flows are read.`);
  return { entries, covers, errors: [], notes };
}
