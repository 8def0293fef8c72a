// Model-translated.
import type { adminMessages } from '../en/admin.js';
import { translation } from '../message.js';

export const admin = translation<typeof adminMessages>('admin', {
  needsKey: 'Esta ruta necesita el token de administrador o una clave de API sin revocar.',
  wrongRole: 'Esta clave tiene el rol {role}, y la ruta solo admite {roles}.',
  keyName:
    '{path} debe tener de 1 a 64 letras, dígitos, puntos, guiones o guiones bajos, y empezar por una letra o un dígito.',
  keyNameTaken: 'El nombre {name} ya está en uso. Una clave revocada conserva su nombre.',
  noSuchKey: 'No hay ninguna clave llamada {name}.',
});
