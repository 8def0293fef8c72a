// Model-translated.
import type { practiceLogMessages } from '../en/practice-log.js';
import { translation } from '../message.js';

export const practiceLog = translation<typeof practiceLogMessages>('practiceLog', {
  noEntries: 'No hay entradas que añadir a la sesión.',
  alreadyStarted: 'Esta sesión ya ha empezado.',
  notStarted: 'Esta sesión no ha empezado.',
  ended: 'Esta sesión ha terminado.',
  tooManyEntries:
    'Una sesión admite como máximo {limit, number} entradas. Termínala y empieza otra.',
  oneSource: 'Una sesión practica un flujo o un elemento de la bandeja de entrada, uno de los dos.',
  itemsTooLarge:
    'Los ejercicios de una sesión pueden ocupar {limit, number} bytes. Elige menos rutas.',
  overran: 'Una serie o un descanso no puede durar más que su temporizador.',
  noSuchItem: 'La sesión no tiene el ejercicio {item, number}. Se cuentan desde 0.',
  pastItem: 'La sesión ya ha pasado del ejercicio {item, number}.',
  pastSet: 'La sesión ya ha pasado de la serie {set, number} de este ejercicio.',
  setGap: 'Una serie añadida debe ir justo después de la anterior.',
  noSuchFlow: 'Ese flujo no existe.',
  flowDeleted: 'Este flujo se ha eliminado. Restáuralo para practicarlo.',
  noSuchInboxItem: 'Ese elemento no está en la bandeja de entrada.',
  noCredits: 'No quedan créditos de práctica este mes. Pro no tiene límite.',
  saveToPractice: 'En el plan Free, guarda este flujo en tu biblioteca antes de practicarlo.',
  flowReadOnly: 'Este flujo es de solo lectura en el plan Free. Elimina otro o mejora tu plan.',
  neverDeleted: 'Una sesión de práctica no se puede eliminar.',
  inconsistent: 'Las cifras de esta sesión no cuadran.',
  inFuture: 'Esta sesión empieza en el futuro.',
  diverged: 'El servidor tiene otro registro de esta sesión.',
  noSuchSession: 'Esa sesión de práctica no existe.',
});
