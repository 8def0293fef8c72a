// Model-translated.
import type { attemptMessages } from '../en/attempt.js';
import { translation } from '../message.js';

export const attempt = translation<typeof attemptMessages>('attempt', {
  unknown: 'El control de acceso no conoce la acción {action}.',
  notASize: 'El tamaño debe ser un número de bytes, cero o más.',
  notAnAction: 'El tipo {entityType} no admite {opType}.',
  notImportable: '{path} no es una acción que se pueda importar.',
});
