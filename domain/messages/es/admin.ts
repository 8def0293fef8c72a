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
  rebuildNeeded:
    'Un cambio de versión necesita esta reconstrucción: se puede pausar, pero no cancelar.',
  otherVersion: 'Las tablas activas de {name} son de otra versión. Espera a su reconstrucción.',
  replayRunning: 'Este nodo ya ejecuta todas las reproducciones que puede.',
  eventThrows: 'El evento {oplogId} falla en {name} ({error}), así que no se ha cambiado nada.',
  beyondHead: '{path} supera el final de este registro, que es {head}.',
  noSuchRejection:
    'La cola de errores no tiene esa entrada. Puede haber caducado o haberse repetido ya.',
  purgeWhat: 'Indica userId o code, o all=true para vaciarla entera.',
});
