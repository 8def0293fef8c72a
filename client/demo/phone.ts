import { join } from 'node:path';
import { fileSecureStore, nodeSqlite } from '../src/drivers/node.js';
import { type Client, createClient, type Flow, type Item } from '../src/index.js';

type Flows = readonly Item<Flow>[];

const originalFirst = (left: Flow, right: Flow): number =>
  Number(Boolean(left.conflictOf)) - Number(Boolean(right.conflictOf));

/** The real client on its own SQLite file, with a network that can be switched off. */
export class Phone {
  client: Client;
  private hasSignal = true;

  constructor(
    private readonly label: string,
    private readonly url: string,
    private readonly folder: string,
  ) {
    this.client = this.launch();
  }

  loseSignal(): void {
    this.hasSignal = false;
    this.client.sync.setConditions({ network: 'none' });
  }

  regainSignal(): void {
    this.hasSignal = true;
    this.client.sync.setConditions({ network: 'wifi' });
  }

  async restartApp(): Promise<void> {
    await this.client.close();
    this.client = this.launch();
    if (!this.hasSignal) this.loseSignal();
  }

  /** Prints the list of flows once it is as expected. Nothing here asks for a sync. */
  async show(expected: (flows: Flows) => boolean): Promise<void> {
    const query = this.client.flows.watch({ compare: originalFirst });
    const flows = await new Promise<Flows>((resolve) => {
      const check = (): void => {
        const snapshot = query.getSnapshot();
        if (!snapshot || !expected(snapshot)) return;
        queueMicrotask(() => unsubscribe());
        resolve(snapshot);
      };
      const unsubscribe = query.subscribe(check);
      check();
    });
    flows.forEach(({ data, status }, at) => {
      const label = at === 0 ? this.label : '';
      const name = data.conflictOf ? `${data.name} (Conflict Copy)` : data.name;
      console.log(`   ${label.padEnd(9)}${name}: "${data.notes ?? ''}"  [${status}]`);
    });
  }

  private launch(): Client {
    const directory = join(this.folder, this.label);
    return createClient({
      url: this.url,
      openDatabase: nodeSqlite({ directory }),
      secureStore: fileSecureStore({ directory }),
      device: { name: this.label },
      fetch: (url, request) =>
        this.hasSignal ? fetch(url, request) : Promise.reject(new TypeError('No signal')),
    });
  }
}
