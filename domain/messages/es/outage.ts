// Model-translated.
import type { outageMessages } from '../en/outage.js';
import { translation } from '../message.js';

export const outage = translation<typeof outageMessages>('outage', {
  log: 'No se puede acceder al registro.',
  database: 'No se puede acceder a la base de datos.',
  busy: 'Tu registro está ocupado con otras escrituras.',
  eventsLost:
    'Los modelos de lectura contienen eventos que el registro ha perdido. Un administrador debe reconstruirlos.',
  newerRelease: 'Tu registro contiene eventos de una versión más reciente que la de este nodo.',
  streamDeleted:
    'El registro de la cuenta se eliminó del almacén de eventos. Un administrador debe ocuparse de ello.',
  foreignEvent:
    'El registro de la cuenta contiene un evento que escribió otro programa. Un administrador debe ocuparse de ello.',
  shuttingDown: 'Este nodo se está apagando.',
  overloaded: 'Este nodo tiene más trabajo del que puede atender.',
  liveFull: 'Este nodo no admite más conexiones en directo.',
  readModelBehind: 'El modelo de lectura {name} va por detrás de tu registro.',
});
