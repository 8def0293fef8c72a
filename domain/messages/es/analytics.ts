// Model-translated.
import type { analyticsMessages } from '../en/analytics.js';
import { translation } from '../message.js';

export const analytics = translation<typeof analyticsMessages>('analytics', {
  dayOrTime: '{path} debe ser una fecha o una hora RFC 3339, como 2030-01-31.',
  emptyRange: 'El rango debe empezar antes de terminar.',
  tooManyPeriods: 'El rango tiene más de {max} periodos. Acórtalo o elige un intervalo más largo.',
  tooSlow:
    'Recorrer el registro tarda aquí más de {seconds} segundos. Usa handz replay con una exportación.',
  busy: 'Este nodo ya está recorriendo el registro para {max} solicitudes. Reinténtalo en breve.',
});
