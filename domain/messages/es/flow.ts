// Model-translated.
import type { flowMessages } from '../en/flow.js';
import { translation } from '../message.js';

export const flow = translation<typeof flowMessages>('flow', {
  tooManyNodes: '{path} contiene más de {max} nodos.',
  repeatedNodeId: '{path} también es el id de otro nodo.',
  repeatedEdgeId: '{path} también es el id de otra conexión.',
  unknownNode: '{path} no corresponde a ningún nodo de este flujo.',
  branchCap:
    'De un nodo {max, plural, one {puede salir como máximo # rama} other {pueden salir como máximo # ramas}}.',
});
