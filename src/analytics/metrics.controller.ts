import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { MetricsTally } from '../../domain/analytics/metrics/metrics-tally.js';
import { INTERVALS, METRICS_LIMITS, POPULATIONS } from '../../domain/analytics/metrics/metrics.js';
import type { Interval, Metrics, Population } from '../../domain/analytics/metrics/metrics.js';
import { periodCount } from '../../domain/analytics/metrics/periods.js';
import { parseEdge, type Edge } from '../../domain/analytics/time-range.js';
import { analyticsMessages as say } from '../../domain/messages/en/analytics.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { Clock } from '../../infra/clock.js';
import { FEED_START } from '../../infra/event-log/event-log.js';
import { hasOnlySyntheticUsers } from '../../infra/identity/synthetic-users.js';
import { Database } from '../../infra/postgres/database.js';
import { Field, Satisfies, WordField } from '../http/dto-fields.js';
import { Problem } from '../http/problem.js';
import { Route } from '../http/route.js';
import { FeedReader } from './feed-reader.js';
import './metrics-schema.js';

const REPLAYS_AT_ONCE = 3;
/** Small enough that a push on this node never waits long for a page to be folded. */
const PAGE = 500;

function EdgeField(edge: Edge, description: string): PropertyDecorator {
  const rule = Satisfies(say.dayOrTime, Number.isInteger);
  const read = (raw: unknown): number => parseEdge(raw, edge) ?? NaN;
  return Field({ optional: true, description }, { type: String }, [rule], read);
}

class MetricsQuery {
  @EdgeField('from', `A date or a time. Default: ${METRICS_LIMITS.usualDays} days before \`to\`.`)
  from?: number;

  @EdgeField('to', 'A date, which is included, or a time, which is not. Default: today.')
  to?: number;

  @WordField(INTERVALS, { optional: true, description: 'Default `week`.' })
  interval: Interval = 'week';

  @WordField(POPULATIONS, { optional: true, description: 'Default `real`, if there are any.' })
  users?: Population;
}

@ApiTags('Admin')
@Controller('v1/admin/metrics')
export class MetricsController {
  private running = 0;

  constructor(
    private readonly feed: FeedReader,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  @Get()
  @Route({
    access: 'admin',
    roles: ['analyst'],
    summary: "Replay the feed into the product's metrics",
    description: 'It reads the whole feed, whatever the range, so do not poll it.',
    answer: 'Metrics',
  })
  async read(@Query() query: MetricsQuery, @Req() { socket }: FastifyRequest): Promise<Metrics> {
    const range = this.rangeOf(query);
    const users =
      query.users ?? ((await hasOnlySyntheticUsers(this.database.knex)) ? 'synthetic' : 'real');
    if (this.running >= REPLAYS_AT_ONCE) {
      throw new Problem('RATE_LIMITED', say.busy({ max: REPLAYS_AT_ONCE }));
    }
    this.running += 1;
    try {
      const tally = new MetricsTally({ ...range, users });
      const { seconds } = METRICS_LIMITS;
      const deadline = this.clock.now() + seconds * 1000;
      for await (const page of this.feed.pages(FEED_START, 'all', PAGE)) {
        if (socket.destroyed) break;
        if (this.clock.now() > deadline) throw new Problem('UNAVAILABLE', say.tooSlow({ seconds }));
        for (const record of page) tally.add(record);
      }
      return tally.result(this.clock.now());
    } finally {
      this.running -= 1;
    }
  }

  private rangeOf(query: MetricsQuery): { from: number; to: number; interval: Interval } {
    const { to = (Math.floor(this.clock.now() / DAY_MS) + 1) * DAY_MS, interval } = query;
    const { from = to - METRICS_LIMITS.usualDays * DAY_MS } = query;
    const max = METRICS_LIMITS.periods;
    if (from >= to) throw Problem.invalid({ path: 'from', message: say.emptyRange() });
    if (periodCount({ from, to, interval }) <= max) return { from, to, interval };
    throw Problem.invalid({ path: 'interval', message: say.tooManyPeriods({ max }) });
  }
}
