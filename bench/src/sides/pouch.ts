import { randomUUID } from 'node:crypto';
import type { Bench } from '../bench.js';
import { besideBundle, Child } from '../child.js';
import { fieldsOf, type Flow, type Write } from '../flows.js';
import { Http } from '../http.js';
import { millisecondsOf } from '../timing.js';
import { type Account, type Page, PAGE_SIZE, POUCH, type Reading, type Side } from './side.js';

type Rows = { id: string; doc: Flow }[];

/** express-pouchdb on LevelDB, in a process of its own. */
export class Pouch implements Side<PouchAccount> {
  readonly name = POUCH;
  readonly time = millisecondsOf;

  private constructor(
    readonly http: Http,
    readonly folder: string,
  ) {}

  static async start(bench: Bench): Promise<Pouch> {
    const folder = bench.folder('pouch');
    const server = new Child(besideBundle('pouch-server.js'), [folder]);
    bench.onClose(() => server.stop());
    const http = new Http(await server.address());
    bench.onClose(() => http.close());
    return new Pouch(http, folder);
  }

  async signUp(): Promise<PouchAccount> {
    const path = `/user-${randomUUID()}`;
    await this.http.json(path, { method: 'PUT' });
    return new PouchAccount(this.http, path);
  }

  async settle(): Promise<void> {}
}

/** A database. It has no devices: any connection is another one. */
export class PouchAccount implements Account {
  private readonly revs = new Map<string, string>();

  constructor(
    private readonly http: Http,
    readonly path: string,
  ) {}

  async anotherDevice(): Promise<PouchAccount> {
    return this;
  }

  async push(writes: readonly Write[]): Promise<void> {
    const docs = writes.map((write) => {
      const rev = write.revision > 1 ? `"_rev":"${this.revs.get(write.id)}",` : '';
      return `{"_id":"${write.id}",${rev}${fieldsOf(write)}}`;
    });
    const results = await this.http.json<{ ok?: true; id: string; rev: string }[]>(
      `${this.path}/_bulk_docs`,
      { body: `{"docs":[${docs.join()}]}` },
    );
    for (const result of results) {
      if (!result.ok) throw new Error(`A document was refused: ${JSON.stringify(result)}`);
      this.revs.set(result.id, result.rev);
    }
  }

  async page({ cursor, latest, wait }: Reading): Promise<Page> {
    if (latest) return this.allDocs(cursor);
    const { results, last_seq } = await this.http.json<{ results: Rows; last_seq: number }>(
      `${this.path}/_changes?include_docs=true&limit=${PAGE_SIZE}&since=${cursor ?? 0}` +
        (wait ? '&feed=longpoll' : ''),
    );
    return pageOf(results, String(last_seq));
  }

  private async allDocs(after: string | undefined): Promise<Page> {
    const { rows } = await this.http.json<{ rows: Rows }>(
      `${this.path}/_all_docs?include_docs=true&update_seq=true&limit=${PAGE_SIZE}` +
        (after ? `&skip=1&startkey=%22${after}%22` : ''),
    );
    return pageOf(rows, rows.at(-1)?.id);
  }
}

function pageOf(rows: Rows, cursor: string | undefined): Page {
  const flows = rows.map(({ id, doc }) => ({ id, flow: doc }));
  return { flows, cursor, hasMore: rows.length === PAGE_SIZE };
}
