import type { SentNotification } from './delivery-rules.js';
import { NOTIFICATION_TYPES, type NotificationType } from './notification-types.js';

const RECEIPT = /^\d{1,13}(~[\w:.-]{1,200})+$/;

export function typeOfId(id: string): NotificationType | undefined {
  return NOTIFICATION_TYPES.find((type) => id.startsWith(`${type}:`));
}

/** All that the caps need of one notification, as text that is safe in a query string. */
export function receiptOf({ id, at, parts }: SentNotification): string {
  return [at, ...(parts?.map((part) => part.id) ?? [id])].join('~');
}

export function readReceipt(text: string): SentNotification | undefined {
  if (!RECEIPT.test(text)) return undefined;
  const [at, ...ids] = text.split('~');
  const parts = ids.flatMap((id) => {
    const type = typeOfId(id);
    return type === undefined ? [] : { id, type };
  });
  const [lead] = parts;
  return lead && parts.length === ids.length ? { ...lead, at: Number(at), parts } : undefined;
}

/** One that is given twice counts once. */
export function readReceipts(texts: readonly string[]): SentNotification[] {
  return [...new Set(texts)].flatMap((text) => readReceipt(text) ?? []);
}
