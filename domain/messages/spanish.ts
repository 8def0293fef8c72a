import { es } from 'make-plural/cardinals';
import * as areas from './es/index.js';
import type { Catalogue } from './message.js';

/** Model-translated: no native speaker has reviewed it. */
export const SPANISH: Catalogue = {
  locale: 'es',
  plural: es,
  patterns: Object.fromEntries(Object.values(areas).flatMap((area) => Object.entries(area))),
};
