import { requestMessages } from '../../domain/messages/en/request.js';
import { isTimeZone } from '../../domain/time/zone.js';
import { Field, Satisfies, TimeField, UuidField, WholeField } from '../http/dto-fields.js';
import { LIST_DEFAULT, LIST_MAX, ListQuery } from '../http/list-cursor.js';

export class SessionsQuery extends ListQuery {
  @UuidField({ optional: true, description: 'Only sessions of this flow.' })
  flowId?: string;

  @TimeField({ optional: true, description: 'Only sessions that began at or after this time.' })
  since?: number;

  @TimeField({ optional: true, description: 'Only sessions that began before this time.' })
  until?: number;
}

export class TodayQuery {
  @Field(
    {
      optional: true,
      description: "The zone that decides which day is today. Default: the user's.",
    },
    { type: String, example: 'America/New_York' },
    [Satisfies(requestMessages.timeZone, isTimeZone)],
  )
  timeZone?: string;
}

export class StatsQuery extends TodayQuery {
  @UuidField({ optional: true, description: 'Narrows `flows` and `paths` to this flow.' })
  flowId?: string;

  @WholeField(1, LIST_MAX, {
    optional: true,
    description: `At most this many weeks, flows and paths each. Default ${LIST_DEFAULT}.`,
  })
  limit: number = LIST_DEFAULT;
}
