// Model-translated.
import type { sharingMessages } from '../en/sharing.js';
import { translation } from '../message.js';

export const sharing = translation<typeof sharingMessages>('sharing', {
  verifyEmail: 'Verifica tu dirección de correo antes de compartir un flujo.',
  flowReadOnly:
    'Este flujo supera el límite gratuito y no se puede compartir. Elimina uno o mejora tu plan.',
  linkCap:
    'El plan gratuito admite {cap, plural, one {# enlace activo} other {# enlaces activos}}. Revoca uno o mejora tu plan.',
  linkSoftCap:
    'Una cuenta admite como máximo {cap, plural, one {# enlace} other {# enlaces}}. Revoca algunos primero.',
  inboxFull:
    'La bandeja gratuita admite {cap, plural, one {# importación} other {# importaciones}}. Descarta una o mejora tu plan.',
  inboxSoftCap:
    'Una bandeja admite como máximo {cap, plural, one {# importación} other {# importaciones}}. Descarta algunas primero.',
  enoughSent:
    'Puedes enviar {cap, plural, one {# flujo} other {# flujos}} al día. Vuelve a intentarlo mañana.',
  blockCap: 'Puedes bloquear como máximo a {cap, plural, one {# persona} other {# personas}}.',
  tooLarge: 'Este flujo y sus movimientos superan los {max, number} KiB y no se pueden compartir.',
  noSuchFlow: 'Ese flujo no está en tu biblioteca.',
  notYours: 'Solo su propietario puede compartir un flujo de una carpeta compartida.',
  idTaken: 'Este id ya se ha usado. Elige otro.',
  noSuchLink: 'No tienes ese enlace.',
  linksOffline: 'No tienes conexión. Vuelve a conectarte para crear o revocar un enlace.',
  deadLink: 'Este enlace no funciona. Puede que se haya revocado o que no se haya copiado entero.',
  otherUnavailable:
    'Ahora no se puede acceder a la cuenta de la otra persona. Inténtalo más tarde.',
  noSuchItem: 'Ese elemento no está en tu bandeja de entrada.',
  dismissed: 'Este elemento se ha descartado de tu bandeja de entrada.',
  notHandle: 'Un nombre de usuario tiene de 3 a 20 letras, cifras o guiones bajos.',
  noSuchUser: 'Nadie tiene este nombre de usuario.',
  yourself: 'Este nombre de usuario es el tuyo.',
  senderBlocked: 'Has bloqueado a quien compartió este flujo. Quita el bloqueo para aceptarlo.',
  pending: 'En camino a @{handle}.',
  delivered: 'Entregado a @{handle}.',
  theirInboxFull: 'No se ha entregado porque la bandeja de @{handle} está llena.',
  notAccepted: 'No se ha entregado a @{handle}.',
});
