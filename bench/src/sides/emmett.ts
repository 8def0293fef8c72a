import { strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import type { Event } from '@event-driven-io/emmett';
import {
  getPostgreSQLEventStore,
  type PostgresEventStore,
  postgreSQLProjection,
  rebuildPostgreSQLProjections,
} from '@event-driven-io/emmett-postgresql';
import type pg from 'pg';
import { type Flow, flowOf } from '../flows.js';
import { millisecondsOf } from '../timing.js';
import type { Handz } from './handz.js';
import { type Account, EMMETT, type Side } from './side.js';

type FlowSaved = Event<'FlowSaved', { id: string; revision: number; flow: Flow }>;

/** The same columns and indexes as our `flows` projection. */
const FLOWS_TABLE = `
  CREATE TABLE flows (
    stream_id uuid, flow_id uuid, born_at bigint NOT NULL, folder_id uuid,
    search text NOT NULL, summary text NOT NULL, PRIMARY KEY (flow_id, stream_id)
  );
  CREATE INDEX ON flows (stream_id, born_at, flow_id)`;

const UPSERT_FLOW = `
  INSERT INTO flows VALUES ($1, $2, $3, NULL, $4, $5) ON CONFLICT (flow_id, stream_id)
  DO UPDATE SET search = excluded.search, summary = excluded.summary`;

/** A library, so it runs in the generator's own process, with no HTTP. A stream for each user. */
export class Emmett implements Side {
  readonly name = EMMETT;
  readonly time = millisecondsOf;

  private constructor(
    private readonly url: string,
    readonly pool: pg.Pool,
    private readonly store: PostgresEventStore,
  ) {}

  static async beside(handz: Handz): Promise<Emmett> {
    const { url, pool } = await handz.peerDatabase('emmett');
    const store = getPostgreSQLEventStore(url, { connectionOptions: { pool } });
    await store.schema.migrate();
    await pool.query(FLOWS_TABLE);
    return new Emmett(url, pool, store);
  }

  async signUp(): Promise<Account> {
    const stream = randomUUID();
    let version = 0n;
    return {
      push: async (writes) => {
        const events = writes.map((write): FlowSaved => ({
          type: 'FlowSaved',
          data: { id: write.id, revision: write.revision, flow: flowOf(write) },
        }));
        const appended = await this.store.appendToStream(stream, events, {
          expectedStreamVersion: version,
        });
        version = appended.nextExpectedStreamVersion;
      },
      page: async () => {
        const { events } = await this.store.readStream<FlowSaved>(stream);
        return { flows: events.map(({ data }) => data), cursor: undefined, hasMore: false };
      },
    };
  }

  async settle(): Promise<void> {}

  async rebuild(): Promise<void> {
    const projection = postgreSQLProjection<FlowSaved>({
      // Under a name that it knows, Emmett would go on from that name's checkpoint.
      name: `flows-${randomUUID()}`,
      canHandle: ['FlowSaved'],
      truncate: async ({ connection }) => void (await connection.client.query('TRUNCATE flows')),
      // Its projector hands over one event at a time, so a prepared statement is the best fit.
      handle: async (events, { connection }) => {
        for (const { data, metadata } of events) {
          const { id, revision, flow } = data;
          const summary = { id, name: flow.name, revision, nodeCount: flow.nodes.length };
          const { streamName, streamPosition } = metadata;
          const search = flow.name.toLowerCase();
          await connection.client.query({
            name: 'upsert-flow',
            text: UPSERT_FLOW,
            values: [streamName, id, streamPosition, search, JSON.stringify(summary)],
          });
        }
      },
    });
    const consumer = rebuildPostgreSQLProjections<FlowSaved>({
      connectionString: this.url,
      projection,
      // By default it pauses for 50 ms after every 100 events.
      pulling: { batchSize: 500, pullingFrequencyInMs: 0 },
    });
    try {
      await consumer.start();
    } finally {
      await consumer.close();
    }
  }

  /** Empties the table too, so that no rebuild can pass on the rows of the one before. */
  async checkProjected(flows: number): Promise<void> {
    const { rowCount } = await this.pool.query('DELETE FROM flows');
    strictEqual(rowCount, flows, `Emmett's table holds ${rowCount} of ${flows} flows.`);
  }
}
