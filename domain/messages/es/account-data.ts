// Model-translated.
import type { accountDataMessages } from '../en/account-data.js';
import { translation } from '../message.js';

export const accountData = translation<typeof accountDataMessages>('accountData', {
  proofMissing: 'Envía tu contraseña o vuelve a iniciar sesión con Apple o Google.',
  proofIncomplete: 'Un nuevo inicio de sesión necesita su proveedor, su token y su nonce.',
  otherSignIn: 'Ese inicio de sesión no pertenece a esta cuenta.',
  hasEmail: 'Esta cuenta ya tiene una dirección de correo.',
  tooOften:
    'Se ha hecho demasiadas veces. Inténtalo de nuevo en {seconds, plural, one {# segundo} other {# segundos}}.',
});
