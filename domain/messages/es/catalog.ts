// Model-translated.
import type { catalogMessages } from '../en/catalog.js';
import { translation } from '../message.js';

export const catalog = translation<typeof catalogMessages>('catalog', {
  wrongEntityType: 'En el catálogo, entityType debe ser move o flow.',
  wrongOpType: 'En el catálogo, opType debe ser UPSERT o DELETE.',
  personalField: '{path} no se admite en el catálogo.',
  moveDeleted: 'El movimiento {moveId} se eliminó del catálogo.',
  inQuery: '{path} no se admite en la consulta: ops y dryRun van en el cuerpo.',
  unknownKey: 'No se reconoce {path}: el cuerpo admite ops y dryRun.',
  dryRunInOp: '{path} no tiene efecto en una operación: pon dryRun junto a ops.',
});
