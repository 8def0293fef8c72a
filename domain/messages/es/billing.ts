// Model-translated.
import type { billingMessages } from '../en/billing.js';
import { translation } from '../message.js';

export const billing = translation<typeof billingMessages>('billing', {
  signature: 'Los datos no están firmados por el App Store.',
  audience: 'Los datos son de otra app o de un entorno que este servidor no admite.',
  content:
    'A los datos les falta un campo de la suscripción, o sus partes son de dos suscripciones.',
  outage: 'No se puede contactar con Apple para comprobar los certificados.',
});
