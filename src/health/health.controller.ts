import { Controller, Get, Inject } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { CATALOG_STREAM } from '../../domain/catalog/catalog-stream.js';
import { outageMessages } from '../../domain/messages/en/outage.js';
import type { EventLog } from '../../infra/event-log/event-log.js';
import { Database } from '../../infra/postgres/database.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { EVENT_LOG } from '../platform/tokens.js';

const PROBE_TIMEOUT_MS = 3_000;

@ApiTags('Health')
@Controller('health')
export class HealthController {
  private probe: Promise<void> | undefined;

  constructor(
    private readonly database: Database,
    @Inject(EVENT_LOG) private readonly log: EventLog,
  ) {}

  @Get('live')
  @Route({ access: 'probe', summary: 'The process is running', answer: 'Health' })
  live(): { status: 'ok' } {
    return { status: 'ok' };
  }

  @Get('ready')
  @Route({ access: 'probe', summary: 'The database and the log answer', answer: 'Health' })
  async ready(): Promise<{ status: 'ok' }> {
    // Callers share one probe, since this route has no rate limit.
    await (this.probe ??= this.check().finally(() => (this.probe = undefined)));
    return { status: 'ok' };
  }

  private async check(): Promise<void> {
    await this.database.rows({ text: 'SELECT 1', timeoutMs: PROBE_TIMEOUT_MS }).catch(() => {
      throw new Problem('UNAVAILABLE', outageMessages.database());
    });
    await this.log.head(CATALOG_STREAM);
  }
}
