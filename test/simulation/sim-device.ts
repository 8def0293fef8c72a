import { createClient, type Client, type Item, type SyncSettings } from '../../client/src/index.js';
import { marksIn } from './ledger.js';
import { SimDisk } from './sim-disk.js';
import type { SimUser } from './sim-server.js';
import type { World } from './world.js';

export const DISK_FULL = 'database or disk is full';

const never = () => new Promise<never>(() => {});

/** A real client, with a disk, a clock and a network that the run controls. */
export class SimDevice {
  client!: Client;
  /** Added to the true time to give this device's. */
  skew = 0;
  offline = false;
  signingIn = false;
  /** An open screen, which keeps its item while other things happen. */
  editor?: { type: string; item: Item<object> };
  /** Runs as the next answer arrives, so that it lands among that answer's storage steps. */
  atNextAnswer?: () => void;
  /** Strikes after this many more storage steps. */
  fuse?: { steps: number; kind: 'crash' | 'diskError' };
  private life = { over: false };

  constructor(
    private readonly world: World,
    readonly user: SimUser,
    readonly name: string,
    readonly settings: Partial<SyncSettings>,
    readonly disk = new SimDisk(),
  ) {
    this.launch();
  }

  get alive() {
    return !this.life.over;
  }

  get status() {
    return this.client.sync.status.getSnapshot();
  }

  get account() {
    return this.client.account.state.getSnapshot().kind;
  }

  /** False until a first sync has read the whole account. */
  get hasCursor() {
    const read = `SELECT 1 FROM streams WHERE owner = ? AND record_json ->> 'cursor' IS NOT NULL`;
    return this.disk.run(read, [this.user.userId]).length > 0;
  }

  /** The marks in its cache and its queue. It does not answer for other people's versions. */
  get holdings() {
    const held = `SELECT json FROM (SELECT data_json AS json, entity_type FROM entities WHERE owner = ?
      UNION SELECT after_json, entity_type FROM ops) WHERE entity_type NOT IN ('inboxItem', 'sentFlow')`;
    const rows = this.disk.run(held, [this.user.userId]) as { json: string | null }[];
    return marksIn(
      rows.filter(({ json }) => !json?.includes('sharedVia') || json.includes('"mine"')),
    );
  }

  /** Nothing of the old process runs again: its timers, answers and storage calls go nowhere. */
  crash() {
    const { world } = this;
    world.count('crashes');
    world.note(this.name, 'crashes');
    this.life.over = true;
    this.disk.rollBack();
    world.scheduler.after(world.chance.between(1, 5_000), () => this.launch());
  }

  private launch() {
    const { world, disk } = this;
    const life = (this.life = { over: false });
    this.signingIn = false;
    this.editor = undefined;

    /** Each statement, and each write to the secure store, is one storage step. */
    const step = async <T>(work: () => T, mayFail = true): Promise<T> => {
      if (life.over) return never();
      const { fuse } = this;
      if (!fuse || !mayFail || fuse.steps-- > 0) return work();
      this.fuse = undefined;
      if (fuse.kind === 'diskError') throw new Error(DISK_FULL);
      if (world.chance.odds(0.5)) work();
      this.crash();
      return never();
    };

    this.client = createClient({
      url: 'http://localhost',
      sync: this.settings,
      randomBytes: world.chance.bytes,
      openDatabase: async () => ({
        query: (sql, params) => step(() => disk.run(sql, params) as never, sql !== 'ROLLBACK'),
        close: async () => {},
      }),
      secureStore: {
        getItemAsync: async (key) => disk.secrets.get(key) ?? null,
        setItemAsync: (key, value) => step(() => void disk.secrets.set(key, value)),
        deleteItemAsync: (key) => step(() => void disk.secrets.delete(key)),
      },
      clock: {
        now: () => world.scheduler.time + this.skew,
        after: (ms, run) => world.scheduler.after(ms, () => life.over || run()),
      },
      fetch: async (url, request) => {
        if (life.over) return never();
        if (this.offline) throw new TypeError('Network request failed');
        return world.network.fetch(this, url, request, () => {
          const interruption = this.atNextAnswer;
          this.atNextAnswer = undefined;
          if (!life.over) interruption?.();
        });
      },
    });
    this.client.ready.catch((error) => {
      world.expectFailure(this, error);
      if (!life.over) this.crash();
    });
    this.client.sync.status.subscribe(() => {
      if (life.over) return;
      const { progress, lastError } = this.status;
      // A repair would hide the bug that made it necessary.
      if (progress?.kind === 'repair') world.violations.push(`${this.name} needed a repair.`);
      if (lastError?.code === 'STORAGE_FAILED' && !lastError.message.includes('disk is full')) {
        world.violations.push(`${this.name} failed: ${lastError.message}`);
      }
    });
  }
}
