// Model-translated.
import type { gateMessages } from '../en/gate.js';
import { translation } from '../message.js';

export const gate = translation<typeof gateMessages>('gate', {
  flowCap:
    'El plan gratuito admite {cap, plural, one {# flujo} other {# flujos}}. Elimina uno o mejora tu plan.',
  flowReadOnly:
    'El plan gratuito permite editar {cap, plural, one {el flujo más antiguo} other {los # flujos más antiguos}}. Elimina uno o mejora tu plan.',
  copyCap:
    '{cap, plural, one {# copia en conflicto espera} other {# copias en conflicto esperan}} una decisión. Resuelve una.',
  softCap:
    'Una cuenta admite como máximo {entityType, select, flow {{cap, plural, one {# flujo} other {# flujos}}} move {{cap, plural, one {# movimiento} other {# movimientos}}} folder {{cap, plural, one {# carpeta} other {# carpetas}}} gameplan {{cap, plural, one {# plan} other {# planes}}} plannedSession {{cap, plural, one {# sesión programada} other {# sesiones programadas}}} other {{cap, number} del tipo {entityType}}}. Haz sitio primero.',
});
