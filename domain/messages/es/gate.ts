// Model-translated.
import type { gateMessages } from '../en/gate.js';
import { translation } from '../message.js';

export const gate = translation<typeof gateMessages>('gate', {
  accountRequired: 'Crea una cuenta para hacer esto.',
});
