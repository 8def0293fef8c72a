// Model-translated.
import type { sharePageMessages } from '../en/share-page.js';
import { translation } from '../message.js';

export const sharePage = translation<typeof sharePageMessages>('sharePage', {
  sharedBy: 'Compartido por {name}',
  shared: 'Compartido contigo',
  counts:
    '{steps, plural, one {# paso} other {# pasos}} · {moves, plural, one {# movimiento} other {# movimientos}}',
  open: 'Abrir en Handz',
  openHint: 'La app puede guardar este flujo para que lo practiques.',
  untitled: 'Sin título',
  drawing: 'Diagrama',
  drawingLabel: 'Un diagrama del flujo. El esquema de abajo dice lo mismo con palabras.',
  scrollHint: 'Desplaza el diagrama para verlo entero.',
  outline: 'Esquema',
  moves: 'Movimientos',
  empty: 'Este flujo todavía no tiene pasos.',
  start: 'Inicio',
  end: 'La ruta termina aquí.',
  goTo: 'Ir a {number}: {move}',
  backTo: 'Volver a {number}: {move}',
  deadHeading: 'Este enlace no funciona',
  deadBody:
    'Puede que se haya revocado o que no se haya copiado entero. Pide otro a quien lo envió.',
  tooLarge:
    'Este flujo ya es demasiado grande para compartirlo. Pide a quien lo envió que lo acorte.',
});
