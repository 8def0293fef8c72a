// Model-translated.
import type { notificationMessages } from '../en/notifications.js';
import { translation } from '../message.js';

export const notifications = translation<typeof notificationMessages>('notifications', {
  title: 'Handz',
  dueToday: 'Hoy toca repasar {count, plural, one {# ruta} other {# rutas}}.',
  overdue:
    'Tienes {count, plural, one {# ruta atrasada} other {# rutas atrasadas}}. ¿Eliges otro momento?',
  practice: 'Es la hora de la práctica que planeaste.',
  practiceNamed: 'Es la hora de {name}.',
  streak: 'Una serie corta hoy mantiene tu racha.',
  credits:
    'Este mes aún puedes usar {count, plural, one {# crédito} other {# créditos}} de práctica.',
  checkpoint: 'Un plan ha llegado a un punto de control. Mira qué toca repasar.',
  checkpointNamed: '{name} ha llegado a un punto de control. Mira qué toca repasar.',
  overload: 'Tu lista de repaso está llena esta semana. Elige las rutas más importantes.',
  newImport: 'Hay un plan nuevo en tu bandeja de entrada.',
  importSummary: 'Hay planes nuevos esperando en tu bandeja de entrada.',
  trialEnd: 'Tu prueba está a punto de terminar. Mira qué viene después.',
  paymentFailed: 'Un pago no se ha completado. Revisa tu suscripción para conservar Pro.',
  batch: 'Tienes {count, number} recordatorios de entrenamiento. Mira qué sigue.',

  promptTitle: '¿Quieres mantener el ritmo?',
  promptBody:
    'Handz puede avisarte cuando un plan necesite repaso. Tú eliges la hora y puedes desactivarlo cuando quieras.',
  promptEnable: 'Activar recordatorios',
  promptLater: 'Ahora no',
  denied: 'Handz también funciona sin recordatorios. Puedes activarlos más tarde en Ajustes.',
  systemOff: 'Las notificaciones de Handz están desactivadas en los Ajustes de iOS.',
  moreReminders: 'Más recordatorios al día pueden cansar. Puedes reducirlos cuando quieras.',
  suggestOff: 'Últimamente estos recordatorios no parecen ayudarte. ¿Los desactivas?',
  missed: 'Mientras no estabas hubo {count, plural, one {# recordatorio} other {# recordatorios}}.',
  itemGone: 'Ese elemento ya no existe.',
  accountRequired: 'Para guardar elementos y recibir recordatorios necesitas una cuenta.',
  badSnoozeTarget: 'target debe ser {words} o el id de un recordatorio.',
  unknownField: '{path} no es ninguno de estos campos: {words}.',
  badToken: 'token debe ser el token de dispositivo de APNs, en hexadecimal.',
});
