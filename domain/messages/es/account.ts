// Model-translated.
import type { accountMessages } from '../en/account.js';
import { translation } from '../message.js';

export const account = translation<typeof accountMessages>('account', {
  needsToken: 'Envía un token en la cabecera Authorization: Bearer <token>.',
  badAccessToken: 'El token de acceso no es válido.',
  sessionEnded: 'La sesión ha terminado. Vuelve a iniciar sesión.',
  gone: 'La cuenta ya no existe.',
  busy: 'Otras solicitudes están modificando la cuenta.',
  noSuchUser: 'No existe ese usuario.',
  noSuchDevice: 'No existe ese dispositivo.',
  noSuchAvatar: 'No existe ese avatar.',
  notAnImage: 'Envía como cuerpo los bytes de una imagen PNG, JPEG o WebP.',
  tooMuchMail: 'Se han pedido varios mensajes hace poco. Usa uno de ellos o espera.',
  emailOrHandle: '{path} debe tener email o handle, pero no ambos.',
  notPrintable: '{path} debe ser texto sin caracteres de control.',
  notAnEmail: '{path} debe ser una dirección de correo.',
  notAHandle: '{path} debe tener de 3 a 20 caracteres entre a-z, 0-9 y _.',
});
