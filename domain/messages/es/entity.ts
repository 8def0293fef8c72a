// Model-translated.
import type { entityMessages } from '../en/entity.js';
import { translation } from '../message.js';

export const entity = translation<typeof entityMessages>('entity', {
  tooLarge: 'La entidad ocupa {bytes} bytes y el límite es {max}.',
  inUse:
    '{holderType, select, flow {El flujo} other {La entidad de tipo {holderType}}} {holderId} usa {entityType, select, move {este movimiento} other {esta entidad de tipo {entityType}}}.',
  notFound:
    'No existe {entityType, select, flow {ese flujo} move {ese movimiento} folder {esa carpeta} conflict {ese conflicto} other {esa entidad de tipo {entityType}}}.',
  conflictResolved: 'Ya está resuelto. Deshaz esa decisión primero.',
  conflictOpen: 'No se ha tomado ninguna decisión sobre este conflicto.',
});
