// Model-translated.
import type { outlineMessages } from '../en/outline.js';
import { translation } from '../message.js';

export const outline = translation<typeof outlineMessages>('outline', {
  tooManyNodes:
    'Este flujo tiene {count, plural, one {# paso} other {# pasos}} y solo se pueden guardar {cap, number}.',
  tooManyBranches:
    'De «{move}» {count, plural, one {sale # rama} other {salen # ramas}} y solo se pueden guardar {cap}.',
  duplicateNodeId: 'Dos pasos comparten id, así que solo se muestra el primero.',
  duplicateEdgeId: 'Dos secuencias comparten id, así que solo se muestra una.',
  edgeEndMissing: 'Una secuencia enlaza un paso que no está en este flujo.',
  rootMissing: 'El inicio es un paso que no está en este flujo.',
  noRoot: 'Elige el paso con el que empieza este flujo.',
  unreachable: 'Nada lleva desde el inicio hasta la parte que empieza en «{move}».',
  unknownMove: 'No se encuentra el movimiento de este paso.',
  branchesAlmostFull: '«{move}» usa {count} de {cap} ramas, así que cabe una más.',
  branchesFull: '«{move}» usa las {cap} ramas, así que no caben más.',
  repeatedBranch: 'Dos ramas de «{move}» llegan al mismo paso con la misma etiqueta.',
  emptyFlow: 'Añade un primer movimiento para empezar este flujo.',
  danglingEnd: 'Todavía no hay nada después de «{move}».',
  selfLoop: '«{move}» vuelve directamente a sí mismo.',
  unknownMoveName: 'Movimiento desconocido',
  pathName: 'Ruta {number}',
  badCursor: 'El cursor está dañado o el flujo ha cambiado de forma. Empieza de nuevo sin él.',
  noSuchStep: 'Este flujo no tiene ese paso.',
  noSuchSequence: 'Este flujo no tiene esa secuencia.',
  severalBranches: 'De este paso salen varias ramas. Inserta en una de ellas o añade otra.',
  cannotMoveStep: 'Un paso no puede pasar de una bifurcación, una unión o el final de su ruta.',
  noBranchThatWay: 'No hay otra rama en esa dirección.',
});
