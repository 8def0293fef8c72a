import { deviceMessages } from '../../../domain/messages/en/device.js';
import { worded } from '../../../domain/messages/format.js';
import type { Accounts } from '../account/accounts.js';
import type { Device, Workspace } from '../account/workspace.js';
import type { ClientOptions } from '../api/options.js';
import type { LiveQuery, Readable } from '../api/watchable.js';
import { ClientError } from '../client-error.js';
import type { Send } from '../http/transport.js';
import { EVERYTHING, type Sql, type Transaction } from '../store/local-database.js';
import type { SyncEngine } from '../sync/sync-engine.js';
import { WatchedValue } from '../watched-value.js';

/** How each feature reaches the database and whoever is signed in. */
export class Context {
  constructor(
    readonly device: Device,
    readonly engine: SyncEngine,
    readonly accounts: Accounts,
    readonly ready: Promise<void>,
    /** A call that carries no token. */
    readonly sendPublic: Send,
    /** With the server's address as it is used, without a closing slash. */
    readonly options: ClientOptions,
  ) {}

  /** A call as whoever is signed in. Work that spans calls holds a workspace and its session. */
  readonly send: Send = async (request) => (await this.workspace()).session.send(request);

  async workspace(): Promise<Workspace> {
    await this.ready;
    return this.signedIn();
  }

  /** A local change by the user. It has its place in the database's order when this returns. */
  async change<T>(work: (tx: Transaction, workspace: Workspace) => Promise<T>): Promise<T> {
    if (this.accounts.state.getSnapshot().kind === 'loading') await this.ready;
    const workspace = this.signedIn();
    const result = await workspace.write((tx) => work(tx, workspace));
    this.engine.edited();
    return result;
  }

  async read<T>(work: (sql: Sql, workspace: Workspace | undefined) => Promise<T>): Promise<T> {
    await this.ready;
    return this.device.database.read((sql) => work(sql, this.accounts.current));
  }

  /** A query of the signed-in account, which gives `forGuest` when there is none. */
  readable<T>(
    topics: readonly string[],
    forGuest: T,
    work: (sql: Sql, workspace: Workspace) => Promise<T>,
  ): Readable<T> {
    const get = (): Promise<T> =>
      this.read((sql, workspace) => (workspace ? work(sql, workspace) : Promise.resolve(forGuest)));
    return { get, watch: () => this.watch(topics, get) };
  }

  /**
   * Reads again after each commit that touches a topic, for as long as anyone listens. A type's
   * name covers its entities' topics. `read` is told which ones came up since it last ran.
   */
  watch<T>(
    topics: readonly string[],
    read: (changed: ReadonlySet<string>) => Promise<T>,
  ): LiveQuery<T> {
    const held = new WatchedValue<{ userId?: string; value: T } | undefined>(undefined);
    const userId = (): string | undefined => this.accounts.current?.userId;
    let listeners = 0;
    let unlisten: (() => void) | undefined;
    const followed = new Set<string | undefined>([EVERYTHING, ...topics]);
    let unread = new Set<string>();
    let wanted = 0;
    const refresh = async (touched: readonly string[]): Promise<void> => {
      for (const topic of touched) unread.add(topic);
      if (touched.length === 0 || wanted++ > 0) return;
      while (wanted > 0) {
        const [asked, reader, changed] = [wanted, userId(), unread];
        unread = new Set();
        // A failed read keeps the last snapshot. `ready` and `get` report the cause.
        const found = await read(changed).then(
          (value) => ({ userId: reader, value }),
          () => undefined,
        );
        if (found && reader === userId()) held.set(found);
        else unread.add(EVERYTHING);
        if (reader === userId()) wanted -= asked;
      }
    };
    return {
      subscribe: (listener) => {
        const unsubscribe = held.subscribe(listener);
        if (listeners++ === 0) {
          unlisten = this.device.database.listen((changed) => {
            void refresh([...changed].filter((topic) => followed.has(topic.split('/')[0])));
          });
          void refresh([EVERYTHING]);
        }
        let active = true;
        return () => {
          unsubscribe();
          if (active && --listeners === 0) unlisten?.();
          active = false;
        };
      },
      // One account's rows never show under another, even for the moment before the next read.
      getSnapshot: () => {
        const snapshot = held.getSnapshot();
        return snapshot?.userId === userId() ? snapshot?.value : undefined;
      },
    };
  }

  private signedIn(): Workspace {
    if (this.accounts.current !== undefined) return this.accounts.current;
    throw new ClientError({
      code: 'ACCOUNT_REQUIRED',
      ...worded(deviceMessages.guest()),
      gate: 'account',
    });
  }
}
