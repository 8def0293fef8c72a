import type { JsonObject } from '../../json/json-value.js';
import { LIMITS } from '../../log/limits.js';
import { encoded, type DecidedEvent, type PushContext } from '../../sync/decide-push.js';
import { createRegistry } from '../../sync/entity-type.js';
import type { Hash } from '../../sync/parse-op.js';
import { CATALOG_LIMITS } from '../catalog-limits.js';
import { CATALOG_REGISTRY, parseCatalogOp } from '../catalog-op.js';
import { decideChange, type DecidedChange } from '../decide-catalog.js';
import { errorAt, type CatalogFile, type ImportError } from './catalog-file.js';
import { planImport, type Subject } from './plan-import.js';

export interface ImportOptions {
  readonly dryRun?: boolean;
  /** Delete what the file no longer lists. */
  readonly prune?: boolean;
  /** Allow several appends, each atomic, where the changes do not fit one. */
  readonly inParts?: boolean;
}

export interface ImportChange extends Subject {
  readonly action: 'created' | 'updated' | 'deleted';
}

export interface DecidedImport {
  /** One append, which makes as many of the first `changes` as it has events. */
  readonly events: DecidedEvent[];
  readonly changes: ImportChange[];
  readonly unchanged: number;
  readonly kept: Subject[];
  readonly errors: ImportError[];
}

/** The plan deletes nothing that is in use, and asking again scans the catalog for each deletion. */
const WITHOUT_REFERENCES = createRegistry(
  [...CATALOG_REGISTRY.values()].map((type) => ({ ...type, references: undefined })),
);

const TOO_LARGE: ImportError = {
  code: 'IMPORT_TOO_LARGE',
  message:
    `The changes take more than one atomic write holds (${LIMITS.appendBytes / 1024} KiB). ` +
    'Run `handz catalog import` with --in-parts to apply them in several.',
};

/** Checks the whole file, and gives the next append that brings the catalog closer to it. */
export function decideImport(
  context: PushContext,
  file: CatalogFile,
  options: ImportOptions,
  hash: Hash,
): DecidedImport {
  const { state } = context;
  const start = state.head.oplogId;
  const { upserts, deletions, kept, errors } = planImport(state, file, options.prune ?? false);
  const changes: ImportChange[] = [];
  const events: DecidedEvent[] = [];
  let bytes = 0;
  let unchanged = 0;
  const decide = ({ entityType, entityId }: Subject, rest: JsonObject): DecidedChange => {
    const op = parseCatalogOp({ entityType, entityId, ...rest }, hash, context.newId);
    const registry = rest.opType === 'DELETE' ? WITHOUT_REFERENCES : CATALOG_REGISTRY;
    const { result, event } = decideChange(context, op, registry);
    if (event === undefined) return { result };
    state.record(event);
    bytes += event.bytes;
    if (bytes <= LIMITS.appendBytes) events.push(event);
    return { result, event };
  };

  for (const { payload, origin, ...change } of upserts) {
    const { error, unchanged: same } = decide(change, { opType: 'UPSERT', payload }).result;
    if (error !== undefined) {
      const field = error.path?.replace(/^payload\.?/, '') ?? '';
      const code = error.code === 'INVALID_OP' ? 'INVALID_ENTRY' : error.code;
      errors.push(errorAt(origin, field, code, error.message.replace(/^payload\./, '')));
    } else if (same) unchanged++;
    else changes.push(change);
  }
  for (const subject of errors.length === 0 ? deletions : []) {
    changes.push({ ...subject, action: 'deleted' });
    const error = bytes <= LIMITS.appendBytes && decide(subject, { opType: 'DELETE' }).result.error;
    if (error) errors.push({ code: error.code, message: error.message });
  }

  if (events.length < changes.length && !options.inParts) errors.push(TOO_LARGE);
  if (errors.length > 0) {
    errors.sort((a, b) => position(a) - position(b));
    return { events: [], changes: [], unchanged: 0, kept: [], errors };
  }
  const atomicEnd = start + events.length;
  const linked = (options.dryRun ? [] : events).map(({ event, meta }) =>
    encoded({ event, meta: { ...meta, atomicEnd } }),
  );
  return { events: linked, changes, unchanged, kept, errors };
}

/** Orders errors as their entries are in the file, with those that have no place last. */
function position({ row, path }: ImportError): number {
  if (path === undefined) return row ?? Number.MAX_SAFE_INTEGER;
  const index = Number(/\[(\d+)\]/.exec(path)?.[1] ?? 0);
  return index + (path.startsWith('flows') ? CATALOG_LIMITS.entries : 0);
}
