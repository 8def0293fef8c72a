// Model-translated.
import type { mailMessages } from '../en/mail.js';
import { translation } from '../message.js';

export const mail = translation<typeof mailMessages>('mail', {
  verifyEmailSubject: 'Confirma tu correo en Handz',
  verifyEmailIntro:
    'Confirma que {email} es tu dirección para poder compartir y exportar en Handz.',
  verifyEmailAction: 'Confirma tu correo',
  verifyEmailExpiry:
    'El enlace funciona una vez, durante {hours, plural, one {# hora} other {# horas}}.',
  verifyEmailNotYou: 'Si no has creado una cuenta de Handz, no la confirmes.',
  resetPasswordSubject: 'Restablece tu contraseña de Handz',
  resetPasswordIntro: 'Alguien ha pedido restablecer la contraseña de Handz de {email}.',
  resetPasswordAction: 'Elige una contraseña nueva',
  resetPasswordExpiry:
    'El enlace funciona una vez, durante {minutes, plural, one {# minuto} other {# minutos}}.',
  resetPasswordNotYou: 'Si no has sido tú, ignora este mensaje. No ha cambiado nada.',
  passwordChangedSubject: 'Tu contraseña de Handz ha cambiado',
  passwordChangedIntro: 'Se ha cambiado la contraseña de Handz de {email}.',
  passwordChangedNotYou:
    'Si no has sido tú, elige «¿Has olvidado la contraseña?» en la app. Al restablecerla se cierra la sesión en todos los dispositivos.',
  providerLinkedSubject: 'Ya puedes iniciar sesión en Handz con {provider}',
  providerLinkedIntro: 'Se ha añadido el inicio de sesión con {provider} a la cuenta de {email}.',
  providerLinkedNotYou:
    'Si no has sido tú, elige «¿Has olvidado la contraseña?» en la app; después, inicia sesión y quita {provider} de tu cuenta.',
});
