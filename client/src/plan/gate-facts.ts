import type { GateFacts } from '../../../domain/entitlements/gate-facts.js';
import { DEFAULT_PRODUCT_VALUES, type ProductValues } from '../../../domain/product-values.js';
import { requireShape } from '../http/answers.js';
import { badAnswer } from '../http/transport.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records } from '../store/records.js';
import type { SyncRun } from '../sync/sync-run.js';

export const gateFacts = new Records<GateFacts>('gateFacts');

const UNTOLD: GateFacts = { emailVerified: false, oldestFlowIds: [], values: {} };

export async function readGateFacts(sql: Sql, userId: string): Promise<GateFacts> {
  return (await gateFacts.get(sql, userId, '')) ?? UNTOLD;
}

export async function patchGateFacts(
  tx: Transaction,
  userId: string,
  patch: Partial<GateFacts>,
): Promise<void> {
  await gateFacts.put(tx, userId, '', { ...(await readGateFacts(tx, userId)), ...patch });
}

/** The server's product values, or the defaults until it has told them. */
export async function productValues(sql: Sql, userId: string): Promise<ProductValues> {
  const told = Object.entries((await readGateFacts(sql, userId)).values);
  const values = Object.fromEntries(told.map(([name, value]) => [name, value ?? Infinity]));
  return { ...DEFAULT_PRODUCT_VALUES, ...values };
}

export async function fetchGateFacts(run: SyncRun): Promise<void> {
  const answer = await run.send({ path: '/v1/entitlements/facts' });
  requireShape(requireShape(answer, { emailVerified: 'boolean' }).values, {});
  if (!Array.isArray(answer.oldestFlowIds)) throw badAnswer();
  await run.write((tx) => patchGateFacts(tx, run.owner, answer));
}
