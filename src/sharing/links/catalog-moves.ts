import { CATALOG_STREAM } from '../../../domain/catalog/catalog-stream.js';
import type { FlowSnapshot } from '../../../domain/sharing/links/shared-flow.js';
import { withCatalog } from '../../../domain/sharing/links/take-snapshot.js';
import type { HeadStore } from '../../../projections/state/head-store.js';

export async function fillCatalogMoves(
  heads: HeadStore,
  snapshot: FlowSnapshot,
  form: 'whole' | 'named',
): Promise<FlowSnapshot> {
  if (!snapshot.moves.some(({ catalogId }) => catalogId !== undefined)) return snapshot;
  return heads.read(CATALOG_STREAM, (catalog) => withCatalog(catalog, snapshot, form));
}
