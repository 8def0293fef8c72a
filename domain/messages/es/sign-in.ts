// Model-translated.
import type { signInMessages } from '../en/sign-in.js';
import { translation } from '../message.js';

export const signIn = translation<typeof signInMessages>('signIn', {
  notConfigured: 'El inicio de sesión con {provider} no está configurado en este servidor.',
  keysUnavailable: 'No se pueden obtener las claves de {provider}.',
  notLinked: 'Ese proveedor no está vinculado.',
  relayAddress:
    'La dirección de la cuenta es la de reenvío de Apple, que dejaría de reenviar su correo.',
  nonceWrong:
    'El token del proveedor no es válido. Su nonce no es el SHA-256, en hexadecimal, del nonce enviado.',
  nonceUsed: 'El token del proveedor no es válido. Su nonce ya se ha usado.',
  claimWrong: 'El token del proveedor no es válido. Falta su campo {claim} o es incorrecto.',
  expired: 'El token del proveedor no es válido. Ha caducado.',
  notSigned: 'El token del proveedor no es válido. No está firmado con una clave del proveedor.',
  consentWithdrawn:
    'El token del proveedor no es válido. El consentimiento se retiró después de su emisión.',
});
