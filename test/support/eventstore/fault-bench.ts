import { randomUUID } from 'node:crypto';
import { EventStoreEventLog } from '../../../infra/event-log/eventstore/eventstore-event-log.js';
import type { EventLog } from '../../../infra/event-log/event-log.js';
import type { LogFields } from '../../../infra/logger.js';
import { ALL } from '../records.js';
import { StandIn, type StandInOptions } from './stand-in.js';

/** Below the channel's keep-alive, which would in the end notice a dead connection by itself. */
export const SOON = 9_000;

const running: (() => Promise<void>)[] = [];

afterEach(async () => {
  for (const stop of running.splice(0).reverse()) await stop();
});

/** An adapter that is closed after the test, and the lines that it has logged. */
export function openLog(url: string) {
  const logged: LogFields[] = [];
  const keep = (fields: LogFields, message: string) => void logged.push({ ...fields, message });
  const logger = { debug: keep, info: keep, warn: keep, error: keep };
  const log = new EventStoreEventLog({ url, logger });
  running.push(() => log.close());
  return Object.assign(log, { logged });
}

/** A stand-in for one test, an adapter on it, and one user's stream. */
export async function faultBench(options?: StandInOptions) {
  const server = await StandIn.start(options);
  running.push(() => server.stop());
  const stream = randomUUID();
  return { server, log: openLog(server.url), stream, streamName: `handz-${stream}` };
}

export async function oplogIds(log: EventLog, stream: string) {
  return (await log.read(stream, 0, ALL)).map((event) => event.oplogId);
}

export function hintsOf(log: EventLog) {
  const heard: string[] = [];
  log.follow((ids) => heard.push(...(ids === 'all' ? [ids] : ids)));
  return heard;
}
