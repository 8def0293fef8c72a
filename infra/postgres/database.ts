import knex, { type Knex } from 'knex';
import pg from 'pg';
import { describeError, type Logger } from '../logger.js';
import { listParameter } from './list-parameter.js';

const POOL_SIZE = 12;
const CONNECT_TIMEOUT_MS = 4_000;
const QUERY_TIMEOUT_MS = 30_000;

/** For what a push or a pull waits on, so that a database which hangs gives a prompt 503. */
export const PROMPT_TIMEOUT_MS = 5_000;

const SESSION_SETTINGS = [
  // Appends rely on seeing what was committed while they waited for their lock.
  'default_transaction_isolation=read\\ committed',
  // A frozen node must not hold its locks for good.
  'idle_in_transaction_session_timeout=60000',
  // Compiling a plan costs more than any statement here takes to run.
  'jit=off',
  // So does starting the parallel workers that a plan may ask for once its tables are large.
  'max_parallel_workers_per_gather=0',
  // Every statement here has an index. A plan made while its table was small must still use it.
  'enable_seqscan=off',
  'plan_cache_mode=force_generic_plan',
  // Plans suit the average user. This keeps them walking an index in order, which stops at the
  // end of a page, in place of sorting all that a large user has.
  'random_page_cost=1',
];

export interface Statement {
  /** A name makes PostgreSQL plan the statement once for each connection. */
  readonly name?: string;
  readonly text: string;
  readonly values?: unknown[];
  readonly timeoutMs?: number;
}

/** The pool, or one transaction. */
export interface Sql {
  rows<Row>(statement: Statement): Promise<Row[]>;
}

/** Oplog ids and counts are `bigint` columns that never come near 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

function sqlOn(target: pg.Pool | pg.PoolClient): Sql {
  return {
    async rows<Row>({ name, text, values, timeoutMs }: Statement): Promise<Row[]> {
      const config = { name, text, values: values?.map(listParameter), query_timeout: timeoutMs };
      return (await target.query(config)).rows as Row[];
    },
  };
}

/** One pool, used directly on the hot paths and through knex elsewhere. */
export class Database implements Sql {
  readonly knex: Knex;
  readonly clientConfig: pg.ClientConfig;
  private readonly pool: pg.Pool;

  constructor(url: string, logger: Logger, poolSize: number = POOL_SIZE) {
    this.clientConfig = {
      connectionString: url,
      application_name: 'handz',
      options: SESSION_SETTINGS.map((setting) => `-c ${setting}`).join(' '),
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      keepAlive: true,
      types,
    };
    this.pool = new pg.Pool({ ...this.clientConfig, max: poolSize });
    this.pool.on('error', (error) => logger.warn(describeError(error), 'idle connection lost'));
    // A connection that breaks while it is lent out fails its query, which is report enough.
    this.pool.on('connect', (client) => client.on('error', () => undefined));
    const quiet = (): void => undefined;
    this.knex = knex({
      client: 'pg',
      connectionPool: this.pool,
      compileSqlOnError: false,
      log: { warn: quiet, error: quiet, deprecate: quiet, debug: quiet },
    });
  }

  rows<Row>(statement: Statement): Promise<Row[]> {
    return sqlOn(this.pool).rows(statement);
  }

  /** Runs `work` in a transaction that `begin` opens. */
  async transaction<T>(work: (sql: Sql) => Promise<T>, begin = 'BEGIN'): Promise<T> {
    const client = await this.pool.connect();
    let broken = false;
    try {
      await client.query(begin);
      const result = await work(sqlOn(client));
      await client.query('COMMIT');
      return result;
    } catch (error) {
      const rollback = sqlOn(client).rows({ text: 'ROLLBACK', timeoutMs: 1_000 });
      await rollback.catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  async close(): Promise<void> {
    await this.knex.destroy();
    await this.pool.end();
  }
}
