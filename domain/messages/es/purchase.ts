// Model-translated.
import type { purchaseMessages } from '../en/purchase.js';
import { translation } from '../message.js';

export const purchase = translation<typeof purchaseMessages>('purchase', {
  notSigned: '{path} debe ser el texto firmado que dio la App Store.',
});
