// Model-translated.
import type { sessionMessages } from '../en/session.js';
import { translation } from '../message.js';

export const practiceSession = translation<typeof sessionMessages>('practiceSession', {
  sessionStart: 'Empieza la práctica. {title}, serie {set, number} de {sets, number}.',
  setStart: '{title}, serie {set, number} de {sets, number}.',
  setComplete: 'Serie completada',
  setSkipped: 'Serie omitida',
  restStart: 'Descansa {seconds, plural, one {# segundo} other {# segundos}}. Después: {title}.',
  restEnd: 'El descanso ha terminado.',
  undone: 'Vuelves a la serie. {seconds, plural, one {Queda # segundo} other {Quedan # segundos}}.',
  setAdded: '{title} tiene ahora {sets, number} series.',
  pausedWhileAway: 'La sesión se pausó cuando saliste de la aplicación.',
  sessionComplete: 'Sesión completada',
  sessionSaved: 'Sesión guardada',
  confirmEnd: '¿Parar aquí? Lo que has hecho se guarda como sesión interrumpida.',
  offerResume: 'Una sesión quedó a medias. ¿Quieres continuarla?',
  status:
    '{status, select, RESTING {Descansando} PAUSED {En pausa} other {En marcha}}. {title}, ejercicio {item, number} de {items, number}, serie {set, number} de {sets, number}. {seconds, plural, one {Queda # segundo} other {Quedan # segundos}}.',
  alreadyRunning: 'Hay una sesión de práctica en curso. Termínala antes de empezar otra.',
  tooManySets: 'Una sesión admite como máximo {limit, number} series.',
  flowMissing: 'Este dispositivo no tiene lo que has elegido practicar.',
  accountChanged: 'Ha entrado otra cuenta, así que la sesión no ha continuado.',
  notFound: 'Este dispositivo no tiene ninguna sesión de práctica con ese id.',
});
