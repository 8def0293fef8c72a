// Model-translated.
import type { mediaMessages } from '../en/media.js';
import { translation } from '../message.js';

export const media = translation<typeof mediaMessages>('media', {
  proRequired: 'Para subir un vídeo necesitas Pro. Con cualquier plan puedes añadir un enlace.',
  capReached: 'Este vídeo no cabe en tu almacenamiento. Elimina otros para hacer sitio.',
  tooMany:
    'Una cuenta admite como máximo {cap, plural, one {# vídeo} other {# vídeos}}. Haz sitio primero.',
  idTaken: 'Otro vídeo ya ha tenido este id. Da a cada uno un id nuevo.',
  noSuchTarget: 'El movimiento o el flujo al que va el vídeo no existe.',
  notReady: 'La subida no existe o no ha terminado. Vuelve a enviar el vídeo.',
  lost: 'Este vídeo se perdió al restaurar una copia de seguridad del servidor. Vuelve a adjuntarlo.',
  needsHash:
    'Upload-Metadata debe incluir sha256: el SHA-256 del archivo, en 64 dígitos hexadecimales.',
  badHeader: 'La cabecera {name} falta o es incorrecta.',
  pastEnd: 'El cuerpo sobrepasa el final de la subida.',
  tooManyTransfers: 'Se están enviando o reproduciendo demasiados vídeos a la vez.',
  storeDown: 'El almacenamiento de vídeos no puede responder ahora. Vuelve a intentarlo.',
  emptyFile: 'El archivo está vacío.',
  unreadable: 'No se puede leer el vídeo en este dispositivo. Vuelve a elegirlo.',
  notKept: 'No se ha podido copiar el vídeo. Comprueba que el dispositivo tiene espacio.',
  discarded: 'El vídeo no se ha adjuntado. Vuelve a intentarlo o quítalo.',
  privacy: 'Los vídeos que subes son solo para ti. No se incluyen al compartir.',
  waiting: 'Subida pendiente',
  offline: 'Esperando conexión',
  uploading: 'Subiendo',
  attaching: 'Terminando',
  blocked: 'Subida bloqueada',
});
