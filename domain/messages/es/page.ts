// Model-translated.
import type { pageMessages } from '../en/page.js';
import { translation } from '../message.js';

export const page = translation<typeof pageMessages>('page', {
  appName: 'Handz',
  title: '{heading} – Handz',
  errorTitle: 'Error: {heading} – Handz',
  verifyEmailHeading: 'Confirma tu correo',
  verifyEmailIntro: 'Confirma que has creado la cuenta de Handz de {email}.',
  verifyEmailNotYou: 'Si la ha creado otra persona, cierra esta página.',
  verifyEmailSubmit: 'Confirmar mi correo',
  emailVerifiedHeading: 'Tu correo está confirmado',
  emailVerifiedBody: 'Puedes cerrar esta página y volver a Handz.',
  resetPasswordHeading: 'Elige una contraseña nueva',
  resetPasswordIntro:
    'Al guardarla se cierra la sesión en todos los dispositivos que usan esta cuenta.',
  emailLabel: 'Correo',
  passwordLabel: 'Contraseña nueva',
  passwordHint: 'Usa {min} caracteres o más. Varias palabras sin relación son una buena opción.',
  repeatLabel: 'Repite la contraseña nueva',
  resetPasswordSubmit: 'Guardar contraseña',
  passwordResetHeading: 'Tu contraseña ha cambiado',
  passwordResetBody: 'Vuelve a Handz e inicia sesión con tu contraseña nueva.',
  deadLinkHeading: 'Este enlace ya no funciona',
  deadLinkBody: 'Ha caducado, ya se ha usado o no se ha copiado entero.',
  verifyEmailAgain: 'Si Handz sigue pidiéndote que verifiques tu correo, elige Reenviar en la app.',
  resetPasswordAgain: 'Para recibir otro enlace, elige «¿Has olvidado la contraseña?» en Handz.',
  failedHeading: 'No ha funcionado',
  busy: 'Handz no puede responder ahora. Espera un minuto y vuelve a abrir el enlace.',
  unreadable: 'No se ha podido leer el formulario. Vuelve a abrir el enlace de tu correo.',
});
