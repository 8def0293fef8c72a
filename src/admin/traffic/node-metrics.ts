import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

/** What one node tells Prometheus. Every label takes its values from a list in the code. */
@Injectable()
export class NodeMetrics {
  readonly registry = new Registry();
  readonly pushes = this.counter('pushes', 'Pushes that were decided.');
  readonly pulls = this.counter('pulls', 'Pulls that were answered with a page.');
  readonly ops = this.counter('ops', 'Ops in pushes, by result.', 'status');
  readonly conflicts = this.counter('conflicts', 'Conflicts, by resolution.', 'resolution');
  readonly rejections = this.counter('rejections', 'Rejected ops, by code.', 'code');
  readonly requests = this.counter(
    'http_requests',
    'Requests answered.',
    'method',
    'route',
    'status',
  );
  readonly live = this.gauge('live_connections', 'Open streams and waiting pulls on this node.');
  readonly lag = this.gauge(
    'projection_lag_events',
    'Events not yet applied, up to 10,000.',
    'projection',
  );
  readonly parked = this.gauge(
    'projection_parked_streams',
    'Streams that an event stopped.',
    'projection',
  );
  readonly queued = this.gauge('error_queue_entries', 'Rejected ops in the error queue.');
  readonly storesUp = this.gauge(
    'stores_up',
    '1 if the database and the log answered this scrape.',
  );
  readonly memory = this.gauge('resident_memory_bytes', "This node's memory.");
  readonly seconds = new Histogram({
    name: 'handz_sync_duration_seconds',
    help: 'Time to answer a push, or a pull that does not wait.',
    labelNames: ['kind'],
    buckets: SECONDS,
    registers: [this.registry],
  });
  /** A worker holds no connections, and leaves this as it is. */
  countLive = (): number => 0;

  private counter(name: string, help: string, ...labelNames: string[]): Counter {
    return new Counter({
      name: `handz_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
  }

  private gauge(name: string, help: string, ...labelNames: string[]): Gauge {
    return new Gauge({ name: `handz_${name}`, help, labelNames, registers: [this.registry] });
  }
}
