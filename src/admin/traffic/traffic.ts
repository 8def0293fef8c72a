import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { OpResult } from '../../../domain/sync/op.js';
import { MINUTE_MS } from '../../../domain/time/calendar.js';
import { noFigures, type Figures } from '../../../infra/admin/traffic-store.js';
import { Clock } from '../../../infra/clock.js';
import type { Caller } from '../../http/route.js';
import type { PushDto } from '../../sync/sync.dto.js';
import { RejectionRecorder } from '../errors/rejection-recorder.js';
import { NodeMetrics } from './node-metrics.js';

/** Bounds what a node holds while the database is away. */
const MINUTES_HELD = 60;

/** Counts this node's requests, in memory, for Prometheus and for the overview. */
@Injectable()
export class Traffic implements OnModuleInit {
  readonly minutes = new Map<number, Figures>();
  /** The minutes that have changed since they were last stored. */
  readonly changed = new Set<number>();

  constructor(
    private readonly metrics: NodeMetrics,
    private readonly rejections: RejectionRecorder,
    private readonly http: HttpAdapterHost,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.http.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (_, reply, done) => {
      this.answered(reply);
      done();
    });
  }

  pushed(caller: Caller, push: PushDto, results: readonly OpResult[]): void {
    const { metrics } = this;
    const figures = this.thisMinute();
    const before = figures.rejections;
    metrics.pushes.inc();
    figures.pushes++;
    figures.ops += results.length;
    for (const { status, replayed, resolution, error } of results) {
      metrics.ops.inc({ status: replayed ? 'replayed' : status });
      if (status === 'conflict' && !replayed) {
        metrics.conflicts.inc({ resolution });
        figures.conflicts++;
      } else if (status === 'rejected') {
        metrics.rejections.inc({ code: error?.code });
        figures.rejections++;
      }
    }
    if (figures.rejections > before)
      setImmediate(() => this.rejections.record(caller, push, results));
  }

  /** To be changed by the caller. */
  thisMinute(): Figures {
    const minute = Math.floor(this.clock.now() / MINUTE_MS);
    this.changed.add(minute);
    const known = this.minutes.get(minute);
    if (known !== undefined) return known;
    for (const old of [...this.minutes.keys()].slice(0, -MINUTES_HELD)) {
      this.minutes.delete(old);
      this.changed.delete(old);
    }
    const figures = noFigures();
    this.minutes.set(minute, figures);
    return figures;
  }

  private answered({ request, statusCode: status, elapsedTime }: FastifyReply): void {
    const route = request.routeOptions.url;
    const method = route === undefined ? 'any' : request.method;
    this.metrics.requests.inc({ method, route: route ?? 'unknown', status });
    // A 501 says that a feature is switched off, which is no failure.
    if (status >= 500 && status !== 501) this.thisMinute().failures++;
    if (status !== 200) return;
    if (route === '/v1/sync/push') {
      this.metrics.seconds.observe({ kind: 'push' }, elapsedTime / 1000);
      this.thisMinute().pushMs += elapsedTime;
    } else if (route === '/v1/sync/pull') {
      this.metrics.pulls.inc();
      this.thisMinute().pulls++;
      const waits = Number((request.query as { wait?: string }).wait) > 0;
      if (!waits) this.metrics.seconds.observe({ kind: 'pull' }, elapsedTime / 1000);
    }
  }
}
