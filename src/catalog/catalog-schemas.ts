import * as z from 'zod';
import { CATALOG_TYPES } from '../../domain/catalog/import/catalog-file.js';
import { data, id, named } from '../openapi/named-schemas.js';
import { opResult } from '../openapi/sync-schemas.js';

named(
  'CatalogOp',
  z.object({
    opId: id.optional().describe('Makes a resend safe. Without it the server makes one up.'),
    opType: z.enum(['UPSERT', 'DELETE']),
    entityType: z.enum(CATALOG_TYPES),
    entityId: id,
    baseRevision: z.int().optional().describe('Left out, it is whatever is current.'),
    payload: data.optional().describe('For UPSERT, the fields to set. Null removes one.'),
  }),
  {
    opType: 'UPSERT',
    entityType: 'move',
    entityId: '0b0e5a3c-0000-4000-8000-000000000003',
    payload: { name: 'Superman punch' },
  },
);

const unchanged = z.literal(true).optional().describe('It changed nothing, and made no event.');

named(
  'CatalogAnswer',
  z.object({
    results: z.array(named('CatalogResult', opResult.extend({ unchanged }))),
    head: z.object({ oplogId: z.int(), mark: z.string() }),
  }),
);
