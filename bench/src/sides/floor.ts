import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { fieldsOf } from '../flows.js';
import { millisecondsOf } from '../timing.js';
import type { Handz } from './handz.js';
import { type Account, FLOOR, type Held, PAGE_SIZE, type Side } from './side.js';

/** Prepared inserts and selects from the generator's own process, with no HTTP and no rules. */
export class Floor implements Side {
  readonly name = FLOOR;
  readonly time = millisecondsOf;

  private constructor(readonly pool: pg.Pool) {}

  static async beside(handz: Handz): Promise<Floor> {
    const { pool } = await handz.peerDatabase('floor');
    await pool.query(
      'CREATE TABLE events (stream uuid, id int, body text NOT NULL, PRIMARY KEY (stream, id))',
    );
    return new Floor(pool);
  }

  async signUp(): Promise<Account> {
    const stream = randomUUID();
    let head = 0;
    return {
      push: async (writes) => {
        // One joined text costs far less to send than a text[], which has to be escaped.
        const bodies = writes.map((write) => `{"id":"${write.id}","flow":{${fieldsOf(write)}}}`);
        await this.pool.query({
          name: 'push',
          text: `INSERT INTO events SELECT $1, $2 + n, body
                 FROM string_to_table($3, chr(10)) WITH ORDINALITY AS sent(body, n)`,
          values: [stream, head, bodies.join('\n')],
        });
        head += writes.length;
      },
      page: async ({ cursor = '0' }) => {
        const { rows } = await this.pool.query<{ id: number; body: string }>({
          name: 'page',
          text: `SELECT id, body FROM events WHERE stream = $1 AND id > $2
                 ORDER BY id LIMIT ${PAGE_SIZE}`,
          values: [stream, cursor],
        });
        return {
          flows: rows.map(({ body }) => JSON.parse(body) as Held),
          cursor: String(rows.at(-1)?.id ?? cursor),
          hasMore: rows.length === PAGE_SIZE,
        };
      },
    };
  }

  async settle(): Promise<void> {}
}
