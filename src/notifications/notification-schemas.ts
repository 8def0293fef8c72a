import * as z from 'zod';
import {
  CATEGORIES,
  NOTIFICATION_TYPES,
  SUPPRESSED_REASONS,
} from '../../domain/notifications/notification-types.js';
import { data, named, time } from '../openapi/named-schemas.js';

/** Strings and not enums, since later releases add to them. */
const oneOf = (words: readonly string[]): z.ZodString => z.string().describe(words.join(', '));

const type = oneOf(NOTIFICATION_TYPES);
const reminder = z.object({ id: z.string(), type, context: data });

named(
  'NotificationPlan',
  z.object({
    timeZone: z.string(),
    notifications: z.array(
      z.object({
        id: z.string().describe('The same in every plan. Schedule and cancel by it.'),
        type,
        category: oneOf(CATEGORIES),
        at: time,
        localTime: z.string(),
        title: z.string(),
        body: z.string().describe('Safe for a lock screen.'),
        preview: z.string().optional().describe('The body with a name that the user wrote.'),
        link: z.string(),
        badge: z.int(),
        parts: z.array(reminder).describe('More than one in a batch.'),
        receipt: z.string().describe('Pass it in `delivered` once `at` has passed.'),
      }),
    ),
    suppressed: z.array(reminder.extend({ at: time, reason: oneOf(SUPPRESSED_REASONS) })),
    badge: z.int(),
    cards: z.array(z.object({ type, count: z.int(), link: z.string(), text: z.string() })),
  }),
);
