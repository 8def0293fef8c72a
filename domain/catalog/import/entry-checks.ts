import { cleanJson } from '../../json/clean-json.js';
import { formatPath, isJsonObject, type Json, type JsonObject } from '../../json/json-value.js';
import { flowType } from '../../library/flow.js';
import { moveType } from '../../library/move.js';
import { LIMITS } from '../../log/limits.js';
import { issueMessage } from '../../messages/field-problem.js';
import { formatMessage } from '../../messages/format.js';
import { applyPayload, sizeError } from '../../sync/entity-validation.js';
import { CATALOG_LIMITS } from '../catalog-limits.js';
import { errorAt, type Entry, type ImportError } from './catalog-file.js';
import { nameKey } from './entry-ids.js';

const TYPES = { move: moveType, flow: flowType };

/** Stands in for a move that was not found, so that the rest of its flow is still checked. */
const NO_MOVE = '00000000-0000-0000-0000-000000000000';

export interface CheckedEntry {
  readonly payload: JsonObject;
  readonly errors: ImportError[];
}

/** Finds every wrong field of an entry, where deciding its op would stop at the first. */
export function checkEntry(
  { entityType, id, fields, origin }: Entry,
  current: JsonObject | undefined,
  movesByName: ReadonlyMap<string, readonly string[]>,
): CheckedEntry {
  const errors: ImportError[] = [];
  // Its op is refused for this, and looking further would cost without limit.
  if (!cleanJson(fields, LIMITS.entityDepth).ok || sizeError(fields)) {
    // With neither an id nor a name it gets no op, and would be passed over in silence.
    if (id === null && nameKey(fields.name) === '') {
      errors.push(errorAt(origin, 'name', 'INVALID_ENTRY', 'name must be text, and not blank.'));
    }
    return { payload: fields, errors };
  }
  const withMoveId = (node: Json, at: number): Json => {
    if (!isJsonObject(node) || node.move === undefined || node.moveId !== undefined) return node;
    const { move, ...rest } = node;
    const [moveId = NO_MOVE, another] = movesByName.get(nameKey(move)) ?? [];
    const field = `nodes[${at}].move`;
    if (moveId === NO_MOVE) {
      const message = `${field} names no move of the catalog or the file.`;
      errors.push(errorAt(origin, field, 'REFERENCE_MISSING', message));
    } else if (another !== undefined) {
      const message = `${field} fits several moves. Give a moveId instead.`;
      errors.push(errorAt(origin, field, 'AMBIGUOUS_NAME', message));
    }
    return { ...rest, moveId };
  };
  const { nodes } = fields;
  const namesMoves = entityType === 'flow' && Array.isArray(nodes);
  const payload = namesMoves ? { ...fields, nodes: nodes.map(withMoveId) } : fields;

  const type = TYPES[entityType];
  const candidate = applyPayload(type, current ?? null, payload);
  if (typeof candidate.name === 'string' && nameKey(candidate.name) === '') delete candidate.name;
  const issues = type.schema.safeParse(candidate).error?.issues ?? [];
  for (const issue of issues) {
    const field = formatPath(issue.path);
    const message = formatMessage(issueMessage(issue, candidate, field));
    errors.push(errorAt(origin, field, 'INVALID_ENTRY', message));
  }
  return { payload, errors: errors.slice(0, CATALOG_LIMITS.errorsPerEntry) };
}
