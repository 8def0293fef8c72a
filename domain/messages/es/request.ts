// Model-translated.
import type { requestMessages } from '../en/request.js';
import { translation } from '../message.js';

export const request = translation<typeof requestMessages>('request', {
  noSuchRoute: 'No existe esa ruta.',
  notJsonType: 'Envía el cuerpo con Content-Type: application/json.',
  gzipUndeclared: 'El cuerpo está comprimido con gzip, pero no tiene Content-Encoding.',
  notUtf8: 'El cuerpo no es UTF-8 válido.',
  notJsonAt: 'El cuerpo no es JSON válido en la posición {position}.',
  cutShort: 'El cuerpo ha llegado incompleto.',
  unknownEncoding: 'Content-Encoding debe ser gzip, deflate o br.',
  badEncoding: 'El cuerpo no contiene datos {encoding} válidos.',
  tooLarge: 'El cuerpo supera los {max} bytes una vez descomprimido.',
  tooManyValues: 'El cuerpo contiene más de {max} valores JSON.',
  notJsonObject: '{path} debe ser un objeto JSON.',
  commaIds: '{path} debe tener hasta {max} ids, separados por comas.',
  commaWords: '{path} debe tener hasta {max} de estos valores, separados por comas: {words}.',
  uuidOr: '{path} debe ser un UUID o {word}.',
  timeZone: '{path} debe ser una zona horaria, como Europe/Madrid.',
  deviceToken: '{path} debe ser un token de dispositivo de APNs: de 16 a 200 bytes en hexadecimal.',
  tooManyOps: 'ops contiene {count} operaciones y el límite es {max}.',
  newestNeedsCompact: 'order solo puede ser newest con mode=compact.',
  badListCursor: 'El cursor no procede de esta lista.',
  badCursor: 'El cursor está dañado o es de otro usuario u otro filtro.',
  badMark: '`seen` debe ser un `head.mark` tal como se recibió.',
  badFeedPosition: '`after` debe ser la `position` de una entrada de este registro.',
  keepCompact: 'Mantén mode=compact con este cursor hasta que hasMore sea false.',
  cursorReset:
    'El registro ya no contiene un evento que este dispositivo ha visto. Descarga de nuevo, sin cursor ni seen.',
  noSuchVersion: 'No existe esa versión.',
  noSuchProjection: 'Las proyecciones son {names}.',
  rateLimit:
    'El límite es de {perSecond, plural, one {# solicitud} other {# solicitudes}} por segundo, tras una ráfaga de {burst}.',
  tooManyWaiting: 'Hay demasiadas solicitudes tuyas esperando a la vez.',
  liveLimit:
    'Cada usuario puede mantener {max, plural, one {# conexión en directo} other {# conexiones en directo}}.',
});
