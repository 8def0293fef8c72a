// Model-translated.
import type { deviceMessages } from '../en/device.js';
import { translation } from '../message.js';

export const device = translation<typeof deviceMessages>('device', {
  verbatim: '{text}',
  saved: 'Guardado',
  saving: 'Guardando...',
  savedLocally: 'Guardado en el dispositivo',
  syncError: 'Error de sincronización',
  conflictCopy: 'Copia en conflicto',
  cancelled: 'Se ha cancelado la sincronización.',
  badAnswer: 'La respuesta no procede de un servidor de Handz Sync.',
  timeout: 'El servidor no ha respondido a tiempo.',
  unreachable: 'No se puede conectar con el servidor.',
  httpStatus: 'El servidor ha respondido {status}.',
  notApplied: 'El servidor no ha aplicado la operación.',
  signInRequired:
    'La sesión ha terminado. Vuelve a iniciar sesión para sincronizar; tu trabajo sigue en este dispositivo.',
  guest: 'El trabajo de un invitado no se guarda. Crea una cuenta para conservarlo.',
  accountChanged: 'La cuenta ha cambiado.',
  noSealedWork: 'Este dispositivo no guarda trabajo pendiente de esa cuenta.',
  notAdoptable: 'Solo una cuenta con el mismo correo puede quedarse con este trabajo.',
  versionDeleted: 'Esa versión es una eliminación.',
  deleted:
    '{entityType, select, flow {El flujo está eliminado. Restáuralo} move {El movimiento está eliminado. Restáuralo} folder {La carpeta está eliminada. Restáurala} other {La entidad de tipo {entityType} está eliminada. Restáurala}} primero.',
  notSetAside: 'No hay ninguna operación apartada con este id.',
  nothingToEdit: 'Esta operación no tiene contenido que editar. Reinténtala o descártala.',
  recoveryRunning:
    'La caché puede contener trabajo que el servidor ha perdido. Sincroniza primero.',
  closed: 'El cliente está cerrado.',
  storageFailed: 'Ha fallado el almacenamiento de este dispositivo: {cause}',
  databaseInUse:
    'La base de datos está abierta en otra pestaña u otro cliente. Ciérralo y vuelve a intentarlo.',
  databaseTooNew: 'Una app más reciente escribió esta base de datos, en la versión {version}.',
  importTooLong: 'Solo se puede importar un texto de hasta {max} caracteres.',
  importNotJson: 'El archivo no es JSON en UTF-8.',
  importNotExport: 'El archivo no es una exportación: necesita "format": "{format}" y "entities".',
  importVersion: 'Esta app lee exportaciones de la versión {version}.',
  importType: '{path} no es un tipo que se pueda importar.',
});
