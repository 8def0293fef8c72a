// Model-translated.
import type { noticeMessages } from '../en/notice.js';
import { translation } from '../message.js';

export const notice = translation<typeof noticeMessages>('notice', {
  noSuchNotice: 'Ese aviso no existe.',
  noSuchChannel: 'No hay ningún canal llamado {name}.',
  noSuchCommand: 'Este dispositivo no tiene esa orden.',
  channelName: '{path} admite hasta 64 minúsculas, dígitos, puntos, guiones o guiones bajos.',
  target: '{path} debe tener userId, deviceId o ambos, o bien everyone con el valor true.',
  sharedDevice: 'Hay varias cuentas con sesión en este dispositivo. Indica también target.userId.',
  latestOfEveryone:
    'Este canal envía al último dispositivo de un usuario, así que no puede dirigirse a todos.',
  payloadTooLarge: '{path} ocupa {bytes} bytes en JSON, y el máximo es {max}.',
  expiry: '{path} debe estar en el futuro, a {days} días como máximo.',
  version: '{path} debe constar de números separados por puntos, como 2.10.1.',
  versionOrder: 'minAppVersion supera a maxAppVersion, así que ningún dispositivo lo mostraría.',
  platforms: '{path} debe ser una lista de 1 a {max} nombres de plataforma.',
  full: 'El destino ya tiene {max} avisos sin caducar.',
});
