import { isJsonObject, type Json } from '../../json/json-value.js';
import {
  CATALOG_TYPES,
  checkEntryCount,
  UnreadableSource,
  type CatalogFile,
  type Entry,
  type ImportError,
} from './catalog-file.js';

/** Reads `{ moves, flows }`, either of which may be left out, or a bare list of moves. */
export function jsonEntries(json: Json): CatalogFile {
  const lists = isJsonObject(json) ? json : { moves: json };
  const covers = CATALOG_TYPES.filter((type) => lists[`${type}s`] !== undefined);
  if (covers.length === 0) {
    throw new UnreadableSource('INVALID_FILE', 'The JSON needs a list named "moves" or "flows".');
  }

  const entries: Entry[] = [];
  const errors: ImportError[] = [];
  for (const entityType of covers) {
    const name = `${entityType}s`;
    const list = lists[name];
    if (!Array.isArray(list)) {
      errors.push({ code: 'INVALID_FILE', message: `"${name}" must be a list.`, path: name });
      continue;
    }
    checkEntryCount(entries.length + errors.length + list.length);
    for (const [index, item] of list.entries()) {
      const path = `${lists === json ? name : ''}[${index}]`;
      if (!isJsonObject(item)) {
        const message = `Each ${entityType} must be an object, like {"name": "Jab"}.`;
        errors.push({ code: 'INVALID_ENTRY', message, path });
        continue;
      }
      const { id = null, ...fields } = item;
      entries.push({ entityType, id, fields, origin: { path } });
    }
  }
  const notes = Object.keys(lists)
    .filter((key) => key !== 'moves' && key !== 'flows')
    .slice(0, 20)
    .map((key) => `Ignored ${JSON.stringify(key.slice(0, 60))}: only moves and flows are read.`);
  return { entries, covers, errors, doubts: [], notes };
}
