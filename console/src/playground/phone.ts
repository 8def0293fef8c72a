import './no-eval.js';
import { wasmSqlite } from '../../../client/src/drivers/wasm-page.js';
import { createClient, memorySecureStore, type Client } from '../../../client/src/index.js';
import { Store } from '../store.js';

/** The real client, with a database and a network of its own. */
export class Phone {
  readonly online = new Store(true);
  readonly client: Client;
  private readonly worker = new Worker(SQLITE_WORKER_URL, { type: 'module' });
  private network = new AbortController();

  constructor(
    readonly name: string,
    platform: string,
  ) {
    this.client = createClient({
      url: location.origin,
      // The page itself came this way.
      allowInsecureHttp: true,
      openDatabase: wasmSqlite({ worker: this.worker }),
      secureStore: memorySecureStore(),
      device: { name, platform, appVersion: '1.0.0' },
      sync: { editDelayMs: 150 },
      fetch: (url, request) =>
        // Through its cache, a browser would hold one phone's request until the other's twin ended.
        fetch(url, {
          ...request,
          cache: 'no-store',
          signal: AbortSignal.any([request.signal, this.network.signal]),
        }),
    });
  }

  /** Offline, every request fails, those under way included, as in a basement. */
  setOnline(online: boolean): void {
    if (online) this.network = new AbortController();
    this.online.set(online);
    this.client.sync.setConditions({ network: online ? 'wifi' : 'none' });
    if (!online) this.network.abort();
  }

  async close(): Promise<void> {
    await this.client.close().finally(() => this.worker.terminate());
  }
}
