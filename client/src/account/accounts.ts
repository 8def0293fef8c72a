import { normaliseEmail } from '../../../domain/accounts/credentials.js';
import type { JsonObject } from '../../../domain/json/json-value.js';
import { deviceMessages } from '../../../domain/messages/en/device.js';
import { fieldMessages } from '../../../domain/messages/en/field.js';
import { worded } from '../../../domain/messages/format.js';
import { parseUuid } from '../../../domain/sync/field-schemas.js';
import type { AccountState, Credentials } from '../api/client.js';
import type { ClientOptions } from '../api/options.js';
import { ClientError, fail, failureOf } from '../client-error.js';
import type { DriverError } from '../driver-error.js';
import { runHooks } from '../hooks.js';
import { badAnswer, type Send } from '../http/transport.js';
import { EVERYTHING, QUEUE, type Transaction } from '../store/local-database.js';
import { patchRecord, readRecord } from '../store/stream-record.js';
import type { SyncEngine } from '../sync/sync-engine.js';
import { Turns } from '../turns.js';
import { WatchedValue } from '../watched-value.js';
import { OwedLogouts } from './owed-logouts.js';
import { forgetAccount, sealAccount } from './sealed-work.js';
import { readTokens, Session, type StoredSession } from './session.js';
import { Workspace, type Device } from './workspace.js';

/** Signs in and out. Each way to sign in is one call of `enter`. */
export class Accounts {
  readonly state = new WatchedValue<AccountState>({ kind: 'loading' });
  current: Workspace | undefined;
  private readonly turns = new Turns();
  private readonly sessionKey: string;
  private readonly deviceKey: string;
  private readonly logouts: OwedLogouts;

  constructor(
    private readonly device: Device,
    private readonly engine: SyncEngine,
    private readonly send: Send,
    private readonly options: ClientOptions,
  ) {
    const { name = 'handz', secureStore } = options;
    this.sessionKey = `${name}.session`;
    this.deviceKey = `${name}.device`;
    this.logouts = new OwedLogouts(send, secureStore, `${name}.logouts`);
    device.hooks.afterSync.add(({ signal }) => this.logouts.retry(signal));
  }

  load(): Promise<void> {
    const loading = this.turns.take(async () => {
      await this.device.database.write((tx) =>
        tx.query("UPDATE ops SET run = 'crashed' WHERE run = 'open'"),
      );
      const stored = parseSession(await this.options.secureStore.getItemAsync(this.sessionKey));
      await this.logouts.load();
      await this.engine.pausing(() => this.use(stored));
    });
    return loading.catch((error: unknown) => {
      // A driver is a bundle of its own, so its error is known by name and not by class.
      const ofDriver = error instanceof Error && error.name === 'DriverError';
      const code = ofDriver ? (error as DriverError).code : failureOf(error).code;
      const words =
        code === 'DATABASE_IN_USE' ? worded(deviceMessages.databaseInUse()) : failureOf(error);
      this.engine.halt({ ...words, code });
      throw new ClientError({ ...words, code });
    });
  }

  async withPassword(route: 'signup' | 'login', { email, password }: Credentials): Promise<void> {
    if (typeof email !== 'string')
      fail('VALIDATION_FAILED', fieldMessages.string({ path: 'email' }), 'email');
    await this.enter(`/v1/auth/${route}`, { email, password }, { email: normaliseEmail(email) });
  }

  /** An account that was signed in is sealed whole: the server may have lost what it holds. */
  enter(
    path: string,
    proof: object,
    who: Partial<Pick<StoredSession, 'email' | 'provider'>>,
  ): Promise<JsonObject> {
    return this.turns.take(async () => {
      const { secureStore, device } = this.options;
      let deviceId = parseUuid(await secureStore.getItemAsync(this.deviceKey));
      if (deviceId === undefined) {
        deviceId = this.device.random.uuid();
        await secureStore.setItemAsync(this.deviceKey, deviceId);
      }
      const body = { ...proof, device: { ...device, id: deviceId } };
      const answer = await this.send({ path, body });
      const tokens = readTokens(answer);
      if (parseUuid(tokens.userId) === undefined) throw badAnswer();
      const email = who.email ?? (await this.emailOf(tokens));
      const stored: StoredSession = { version: 1, ...tokens, ...who, email, deviceId };
      const previous = this.current?.session;
      await this.switchTo(stored, () =>
        secureStore.setItemAsync(this.sessionKey, JSON.stringify(stored)),
      );
      await this.endOnServer(previous);
      return answer;
    });
  }

  logOut({ keepData = false, discardUnsent = false } = {}): Promise<{ unsentOps: number }> {
    // A deletion that the last sync finds out has not been shown, so the user has not let go yet.
    const knownDeleted = this.current?.session.deleted ? this.current : undefined;
    return this.turns.take(async () => {
      const workspace = this.current;
      if (workspace === undefined) return { unsentOps: 0 };
      const { session } = workspace;
      await runHooks(this.device.hooks.beforeLogOut);
      await this.engine.now();
      let unsentOps = 0;
      await this.switchTo(undefined, async () => {
        unsentOps = await workspace.write((tx) =>
          sealAccount(tx, workspace, {
            keepData,
            discardUnsent: discardUnsent || (workspace === knownDeleted && !keepData),
          }),
        );
        await this.options.secureStore.deleteItemAsync(this.sessionKey);
      });
      await Promise.all([
        this.endOnServer(session),
        runHooks(this.device.hooks.afterClear, workspace.userId),
      ]);
      return { unsentOps };
    });
  }

  /** Leaves nothing of a deleted account on the device, whoever is signed in by now. */
  wipe(userId: string): Promise<void> {
    return this.turns.take(async () => {
      const { database, hooks } = this.device;
      const forget = (): Promise<void> => database.write((tx) => forgetAccount(tx, userId));
      if (this.current?.userId !== userId) await forget();
      else {
        await this.switchTo(undefined, async () => {
          await forget();
          await this.options.secureStore.deleteItemAsync(this.sessionKey);
        });
      }
      await runHooks(hooks.afterClear, userId);
      // Deleted rows are overwritten in the file, but their earlier pages are still in its journal.
      await database.read((sql) => sql.query('PRAGMA wal_checkpoint(TRUNCATE)'));
    });
  }

  /** Notes the signed-in account's address, by which another account may adopt its work. */
  async noteEmail(tx: Transaction, email: string | null): Promise<void> {
    const workspace = this.current;
    if (workspace === undefined || workspace.email === email) return;
    await patchRecord(tx, workspace.userId, { email });
    tx.onCommit.push(() => {
      workspace.email = email;
      if (this.current === workspace) this.publish();
    });
  }

  async close(): Promise<void> {
    await this.current?.session.release();
    await this.current?.endRun();
  }

  /** Call it after the switch, since one that fails leaves the session in use. */
  private async endOnServer(left: Session | undefined): Promise<void> {
    if (left?.expired === false) await this.logouts.end(left.stored.refreshToken);
  }

  /** A provider's nonce works once, so the sign-in stands even if the address cannot be had. */
  private async emailOf({
    userId,
    accessToken: token,
  }: Pick<StoredSession, 'userId' | 'accessToken'>): Promise<string | null> {
    const { email } = await this.send({ path: '/v1/account', token }).catch(() =>
      this.device.database.read((sql) => readRecord(sql, userId)),
    );
    return typeof email === 'string' ? email : null;
  }

  /** No sync or refresh runs meanwhile. If storing fails, the earlier account stays signed in. */
  private switchTo(next: StoredSession | undefined, store: () => Promise<void>): Promise<void> {
    return this.engine.pausing(async () => {
      const previous = this.current;
      await previous?.endRun();
      await previous?.session.release();
      try {
        // A user who only signs in again can go on saving meanwhile.
        if (previous?.userId !== next?.userId) this.current = undefined;
        await store();
        await this.use(next);
      } catch (error) {
        previous?.session.resume();
        this.current = previous;
        this.publish();
        throw error;
      }
    });
  }

  private async use(stored: StoredSession | undefined): Promise<void> {
    let workspace: Workspace | undefined;
    if (stored !== undefined) {
      const { secureStore: store } = this.options;
      const onExpired = (): void => this.publish();
      const session = new Session(stored, {
        send: this.send,
        store,
        key: this.sessionKey,
        onExpired,
      });
      const opened = (workspace = new Workspace(this.device, session));
      await opened.write(async (tx) => {
        opened.email ??= (await readRecord(tx, stored.userId)).email ?? null;
        await patchRecord(tx, stored.userId, { email: opened.email });
        tx.topics.add(QUEUE);
      });
    }
    await this.engine.attach(workspace);
    this.current = workspace;
    // Saves went through the earlier workspace until now. The switch stands even if this fails.
    await workspace?.write((tx) => Promise.resolve(tx.topics.add(QUEUE))).catch(() => undefined);
    this.publish();
  }

  private publish(): void {
    this.device.database.announce(EVERYTHING);
    if (this.current === undefined) return this.state.set({ kind: 'guest' });
    const { expired, deleted, stored } = this.current.session;
    const kind = expired ? 'expired' : 'signedIn';
    const { userId, email } = this.current;
    const { provider } = stored;
    this.state.set({
      kind,
      userId,
      email,
      ...(provider && { provider }),
      ...(deleted && { deleted }),
    });
  }
}

/** A session that cannot be read means signing in again. The account's data is not touched. */
function parseSession(text: string | null): StoredSession | undefined {
  try {
    const stored = JSON.parse(text ?? 'null') as StoredSession | null;
    return stored?.version === 1 && parseUuid(stored.userId) ? stored : undefined;
  } catch {
    return undefined;
  }
}
