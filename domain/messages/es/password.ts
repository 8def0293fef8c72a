// Model-translated.
import type { passwordMessages } from '../en/password.js';
import { translation } from '../message.js';

export const password = translation<typeof passwordMessages>('password', {
  tooShort: 'La contraseña debe tener al menos {min} caracteres.',
  tooLong: 'La contraseña debe tener como máximo {max} caracteres.',
  common: 'Esa contraseña es demasiado fácil de adivinar. Elige otra.',
  mismatch: 'Las dos contraseñas no coinciden.',
});
