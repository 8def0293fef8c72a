// Model-translated.
import type { consoleMessages } from '../en/console.js';
import { translation } from '../message.js';

export const webConsole = translation<typeof consoleMessages>('webConsole', {
  notBuilt: 'La consola no está compilada. Ejecuta "npm run build".',
  noSuchPlayground: 'No existe esa cuenta de prueba.',
});
