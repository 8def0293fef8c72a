// Model-translated.
import type { opMessages } from '../en/op.js';
import { translation } from '../message.js';

export const op = translation<typeof opMessages>('op', {
  notObject: 'Una operación debe ser un objeto JSON.',
  unknownType: 'No se reconoce el tipo de entidad.',
  wrongType: '{opType} no se aplica al tipo {entityType}.',
  mirror: 'Este id pertenece a algo de otra persona.',
  namesMirror: '{entityId} es de otra persona, así que nada tuyo puede nombrarlo. Cópialo primero.',
  followsItself: 'Una operación no puede depender de sí misma.',
  takesNoPayload: '{opType} no admite payload.',
  idReused: 'Este opId ya se aplicó con otro contenido.',
  notApplied: 'La operación {opId} no se ha aplicado.',
  atomicFailed: 'Otra operación de este envío atómico no se aplicó.',
  atomicTooLarge: 'Un envío atómico puede ocupar {max} bytes una vez guardado. Divídelo.',
  eventTooLarge: 'El evento de la operación supera los {max} bytes.',
  idIsUsers: 'El id de una entidad de tipo {entityType} es el de su usuario.',
  onlyOne: 'Cada usuario tiene una sola entidad de tipo {entityType}.',
  noRevision: 'No existe la revisión {revision}.',
  revisionDeleted: 'La revisión {revision} es una eliminación.',
  neverExisted: 'La entidad nunca ha existido.',
  baseAhead: 'baseRevision es {revision}, pero el servidor solo ha llegado a {latest}.',
  baseStale:
    'La entidad ha cambiado desde la base de la operación y está en la revisión {revision}.',
  tooManyRecoveries:
    'Una entidad recupera como máximo {max, plural, one {# versión} other {# versiones}}.',
  editedSince:
    'La entidad de tipo {entityType} ha cambiado desde entonces. Usa REVERT para elegir una versión.',
  missing: 'No existe ninguna entidad de tipo {entityType} con el id {entityId}.',
  insideItself:
    '{entityType, select, folder {Una carpeta} other {Una entidad de tipo {entityType}}} no puede estar dentro de sí misma.',
  nestedTooDeep:
    '{entityType, select, folder {Una carpeta} other {Una entidad de tipo {entityType}}} puede estar como máximo a {max} niveles de profundidad.',
  ownsTooMany: 'Contiene más de {max} entidades. Elimina algunas primero.',
});
