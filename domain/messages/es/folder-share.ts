// Model-translated.
import type { folderShareMessages } from '../en/folder-share.js';
import { translation } from '../message.js';

export const folderShare = translation<typeof folderShareMessages>('folderShare', {
  notShared: 'Esto no está en una carpeta compartida contigo.',
  readOnly: 'Puedes ver esta carpeta, pero no editarla.',
  ownerOnly: 'Solo quien creó la carpeta puede hacer esto.',
  ownersPlan: 'La cuenta de quien creó la carpeta no admite este cambio ahora.',
  moveInUse: 'Un flujo usa este movimiento.',
  copyItIn: 'Lo tuyo no puede moverse a una carpeta compartida. Añade allí una copia.',
  oneLog: 'Un envío atómico lleva o tus propios cambios o los de las carpetas de una sola persona.',
  ended: 'Este acceso compartido ha terminado.',
  idTaken: 'Ya hay un acceso compartido con este id. Cada invitación necesita uno nuevo.',
  noSuchShare: 'Ese acceso compartido no existe.',
  noSuchFolder: 'Esa carpeta no existe.',
  noSuchFlow: 'Ese flujo no existe.',
  lostMove: 'Movimiento desconocido',
  noSuchUser: 'Nadie tiene este nombre de usuario.',
  notHandle: 'Un nombre de usuario tiene de 3 a 20 letras, dígitos y guiones bajos.',
  yourself: 'No puedes invitarte a ti.',
  ownInvitation: 'Solo la persona invitada puede aceptar.',
  alreadyInvited: 'Esta persona ya está invitada a esta carpeta.',
  verifyEmail: 'Verifica tu correo electrónico para compartir una carpeta.',
  needsPro: 'Para compartir una carpeta necesitas Pro.',
  folderFull: 'Una carpeta puede compartirse con {max, number} personas. Quita antes a alguien.',
  unanswered: 'Esta persona aún no ha respondido a {max, number} de tus invitaciones.',
  tooManyShares: 'Una cuenta puede tener {max, number} accesos compartidos. Quita antes algunos.',
  enoughForToday: 'Puedes enviar {max, number} invitaciones al día. Vuelve a intentarlo mañana.',
});
