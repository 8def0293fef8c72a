import {
  SYSTEM_PERMISSIONS,
  type SystemPermission,
} from '../../domain/notifications/permission-prompt.js';
import { readReceipt } from '../../domain/notifications/receipt.js';
import { CommaListField, WordField } from '../http/dto-fields.js';
import { TodayQuery } from '../practice/practice.dto.js';

/** Eight days at the daily cap. */
const MAX_RECEIPTS = 80;

export class PlanQuery extends TodayQuery {
  @WordField(SYSTEM_PERMISSIONS, {
    optional: true,
    description: "The system's permission on this device. `denied` schedules nothing.",
  })
  permission: SystemPermission = 'unknown';

  @CommaListField(
    {
      max: MAX_RECEIPTS,
      read: (text) => (text === '' || readReceipt(text) ? text : undefined),
    },
    {
      optional: true,
      description: 'The `receipt` of each notification shown in the last 7 days, for the caps.',
    },
  )
  delivered: string[] = [];
}
