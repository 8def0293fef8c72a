import { purchaseMessages } from '../../../domain/messages/en/purchase.js';
import { derivedId } from '../../../domain/sync/derived-id.js';
import type { Workspace } from '../account/workspace.js';
import type { Failure } from '../api/sync.js';
import { fail, failureOf, hasCode } from '../client-error.js';
import { requireShape } from '../http/answers.js';
import type { Send } from '../http/transport.js';
import type { Sql, Transaction } from '../store/local-database.js';
import { Records, THIS_DEVICE } from '../store/records.js';
import type { PurchaseOutcome, SignedPurchase } from './api.js';

const PATH = '/v1/billing/app-store/transactions';
const SIGNED = /^[\w-]+\.[\w-]+\.[\w-]+$/;
/** Two of them fit the server's limit on the body. */
const MAX_SIGNED_LENGTH = 60_000;
/** Any other failure may pass, a server without billing included, so the purchase is kept. */
const FINAL = ['INVALID_SIGNED_PAYLOAD', 'UNKNOWN_PRODUCT', 'SUBSCRIPTION_TAKEN'];

export const purchases = new Records<SignedPurchase>('purchase');
export const notes = new Records<{ pendingSince?: number; refusal?: Failure }>('purchaseNote');

export function readPurchase(given: SignedPurchase): SignedPurchase {
  const signed = (path: keyof SignedPurchase): string => {
    const text = given?.[path];
    const fits = typeof text === 'string' && text.length <= MAX_SIGNED_LENGTH && SIGNED.test(text);
    return fits ? text : fail('INVALID_SIGNED_PAYLOAD', purchaseMessages.notSigned({ path }), path);
  };
  return {
    signedTransaction: signed('signedTransaction'),
    ...(given.signedRenewalInfo && { signedRenewalInfo: signed('signedRenewalInfo') }),
  };
}

export function keyOf({ signedTransaction, signedRenewalInfo }: SignedPurchase): string {
  return derivedId(`purchase/${signedTransaction}/${signedRenewalInfo ?? ''}`);
}

export function keepPurchase(tx: Transaction, owner: string, given: SignedPurchase): Promise<void> {
  return purchases.put(tx, owner, keyOf(given), given, { unsent: true });
}

/** A user's own, and those that a guest restored on this device. */
export async function waitingPurchases(sql: Sql, userId?: string): Promise<SignedPurchase[]> {
  const own = userId === undefined ? [] : await purchases.list(sql, userId);
  return [...own, ...(await purchases.list(sql, THIS_DEVICE))].map(({ value }) => value);
}

/** It leaves the device only once the server has answered for good. Sending twice is harmless. */
export async function sendPurchase(
  workspace: Workspace,
  send: Send,
  purchase: SignedPurchase,
): Promise<PurchaseOutcome> {
  let refusal: Failure | undefined;
  try {
    requireShape(await send({ path: PATH, body: purchase }), { planState: 'string' });
  } catch (error) {
    if (!hasCode(error, ...FINAL)) return { status: 'queued' };
    refusal = failureOf(error);
  }
  const { userId } = workspace;
  await workspace.write(async (tx) => {
    const key = keyOf(purchase);
    const waited = (await waitingPurchases(tx, userId)).some((other) => keyOf(other) === key);
    for (const owner of [userId, THIS_DEVICE]) await purchases.delete(tx, owner, key);
    if (waited) await notes.put(tx, userId, '', { refusal });
  });
  return refusal ? { status: 'refused', error: refusal } : { status: 'confirmed' };
}
