import * as z from 'zod';
import type { EntityType } from '../sync/entity-type.js';
import { textField } from '../sync/field-schemas.js';

export const settingsType: EntityType = {
  name: 'settings',
  group: 'account',
  schema: z.looseObject({
    builderMode: z.enum(['canvas', 'outline']),
    audioCues: z.boolean(),
    audioCountdown: z.boolean(),
    haptics: z.boolean(),
    locale: textField(1, 64).optional(),
    timeZone: textField(1, 64).optional(),
  }),
  defaults: { builderMode: 'canvas', audioCues: true, audioCountdown: false, haptics: true },
  analytics: ({ builderMode = null, audioCues = null, audioCountdown = null, haptics = null }) => ({
    fields: { builderMode, audioCues, audioCountdown, haptics },
  }),
};
