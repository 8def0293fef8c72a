import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { plainVersion, readTelemetryEvent } from '../../domain/analytics/read-telemetry.js';
import { telemetryEnvelope } from '../../domain/analytics/read-telemetry.js';
import type { TelemetryEntry } from '../../domain/analytics/telemetry-entry.js';
import { TELEMETRY_LIMITS } from '../../domain/analytics/telemetry-events.js';
import { fieldMessages } from '../../domain/messages/en/field.js';
import { reworded, worded } from '../../domain/messages/format.js';
import { CATALOGUES, DEFAULT_LOCALE, type Locale } from '../../domain/messages/locales.js';
import type { Worded } from '../../domain/messages/message.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { Database } from '../../infra/postgres/database.js';
import { addTelemetry, telemetryOf } from '../../infra/telemetry/telemetry-store.js';
import { ExportSections } from '../accounts/export/export-sections.js';
import { RawListField, TextField, TimeField } from '../http/dto-fields.js';
import { Problem } from '../http/problem.js';
import { AcceptedLocale } from '../http/request-locale.js';
import { CurrentCaller, Route, type Caller } from '../http/route.js';
import { messageFields, named } from '../openapi/named-schemas.js';

named('TelemetryEvent', telemetryEnvelope);

named(
  'TelemetryAnswer',
  z.object({
    accepted: z.int().describe('Repeats count too.'),
    rejected: z.array(
      z.object({ index: z.int(), path: z.string(), message: z.string(), ...messageFields }),
    ),
  }),
);

interface TelemetryAnswer {
  readonly accepted: number;
  readonly rejected: readonly (Worded & { index: number; path: string })[];
}

class TelemetryDto {
  @RawListField('TelemetryEvent', { description: `At most ${TELEMETRY_LIMITS.eventsPerRequest}.` })
  events!: unknown[];

  @TimeField({ optional: true, description: "The device's clock, to correct each `at` by." })
  sentAt?: number;

  @TextField(0, 200, { optional: true, description: 'Only its leading numbers are kept.' })
  appVersion?: string;
}

@ApiTags('Telemetry')
@Controller('v1/telemetry')
export class TelemetryController {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    sections: ExportSections,
  ) {
    sections.register('telemetry', (userId) => telemetryOf(database.knex, userId));
  }

  @Post()
  @Route({
    access: 'user',
    limit: { count: 30, seconds: 3_600 },
    summary: "Report an app's events to analysts",
    description: 'An event that is not on the allow-list is rejected alone.',
    answer: 'TelemetryAnswer',
  })
  async receive(
    @CurrentCaller() caller: Caller,
    @Body() body: TelemetryDto,
    @AcceptedLocale() locale: Locale = DEFAULT_LOCALE,
  ): Promise<TelemetryAnswer> {
    const { eventsPerRequest: limit, backdatedDays } = TELEMETRY_LIMITS;
    if (body.events.length > limit) {
      const path = 'events';
      throw Problem.invalid({ path, message: fieldMessages.tooMany({ path, limit }) });
    }
    const now = this.clock.now();
    const skew = now - (body.sentAt ?? now);
    const sender = { userId: caller.userId, deviceId: caller.deviceId, recordedAt: now };
    const entries: TelemetryEntry[] = [];
    const rejected = body.events.flatMap((raw, index) => {
      const read = readTelemetryEvent(raw, ['events', index]);
      if (!read.ok)
        return { index, path: read.path, ...reworded(worded(read.message), CATALOGUES[locale]) };
      const { id, name: type, at } = read.event;
      const corrected = Math.min(now, Date.parse(at) + skew);
      const occurredAt = corrected < now - backdatedDays * DAY_MS ? null : corrected;
      const fields = { ...read.event.fields, appVersion: plainVersion(body.appVersion) };
      entries.push({ ...sender, id, type, occurredAt, fields });
      return [];
    });
    await addTelemetry(this.database.knex, entries);
    return { accepted: entries.length, rejected };
  }
}
