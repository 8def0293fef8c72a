import type { Flow } from '../../domain/library/flow.js';
import type { Move } from '../../domain/library/move.js';
import { usageMessages } from '../../domain/messages/en/usage.js';
import { REGISTRY } from '../../domain/registry.js';
import { Accounts } from './account/accounts.js';
import type { Device } from './account/workspace.js';
import type { Client } from './api/client.js';
import type { Collection, Singleton } from './api/collection.js';
import type { LanguageControl } from './api/language.js';
import type { ClientOptions } from './api/options.js';
import { fail } from './client-error.js';
import { withContext } from './context-of.js';
import { Hooks, runHooks } from './hooks.js';
import { serverUrl } from './http/server-url.js';
import { createTransport } from './http/transport.js';
import { Randomness, systemClock } from './platform.js';
import { createAccount } from './screens/account.js';
import { createCollection, createSingleton } from './screens/collection.js';
import { createConflicts } from './screens/conflicts.js';
import { Context } from './screens/context.js';
import { debugInfo } from './screens/debug-info.js';
import { Editor } from './screens/editor.js';
import { entitlements } from './screens/entitlements.js';
import { flowCollection } from './screens/flows.js';
import { createLanguage } from './screens/language.js';
import { queueView, recoveredDraftsView, setAsideView } from './screens/queue-views.js';
import { catalogViewer, readCollection } from './screens/read-collection.js';
import { recentlyDeleted } from './screens/recently-deleted.js';
import { createStorage } from './screens/storage.js';
import { syncControl } from './screens/sync-control.js';
import { exportAll, importAll, readImport } from './screens/transfer.js';
import { LocalDatabase } from './store/local-database.js';
import { migrate } from './store/schema.js';
import { obeyCommands } from './sync/commands.js';
import { SyncEngine } from './sync/sync-engine.js';
import { changeSettings, DEFAULT_SETTINGS } from './sync/sync-settings.js';

/** Returns at once and opens the database meanwhile. It throws only for a wrong option. */
export function createClient(options: ClientOptions): Client {
  const language = createLanguage(options.language);
  const context = start(options, language);
  const { device, engine, accounts, ready } = context;
  engine.contact.appVersion = options.device?.appVersion;
  engine.contact.hear = obeyCommands(context);
  const editorOf = <T>(name: string, single: boolean): Editor<T> => {
    const type = device.registry.get(name);
    if (type === undefined || type.serverWritten || single !== (type.defaults !== undefined)) {
      const kind = single ? 'notASingleton' : 'notACollection';
      fail('UNSUPPORTED_OP', usageMessages[kind]({ entityType: name }), 'entityType');
    }
    return new Editor(context, type);
  };
  // One object for each type, as a hook starts its query again whenever it is given another.
  const collections = new Map<string, unknown>();
  const singletons = new Map<string, unknown>();
  const collection = <T>(name: string): Collection<T> =>
    once(collections, name, () => createCollection(context, editorOf<T>(name, false)));
  const singleton = <T>(name: string): Singleton<T> =>
    once(singletons, name, () => createSingleton(context, editorOf<T>(name, true)));

  const moves = collection<Move>('move');
  const catalog = {
    moves: readCollection<Move>(context, 'move', catalogViewer(context)),
    flows: readCollection<Flow>(context, 'flow', catalogViewer(context)),
  };
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    try {
      await runHooks(device.hooks.beforeClose);
      await engine.close();
      await accounts.close();
    } finally {
      await device.database.close();
    }
  };
  return withContext(context, {
    ready,
    account: createAccount(context),
    sync: syncControl(context),
    language,
    moves,
    flows: flowCollection(collection('flow')),
    folders: collection('folder'),
    settings: singleton('settings'),
    collection,
    singleton,
    catalog,
    entitlements: entitlements(context),
    conflicts: createConflicts(context),
    queue: queueView(context),
    setAside: setAsideView(context),
    recentlyDeleted: recentlyDeleted(context),
    recoveredDrafts: recoveredDraftsView(context),
    storage: createStorage(context),
    async exportJson({ unsentOnly = false } = {}) {
      const workspace = await context.workspace();
      return context.read((sql) => exportAll(sql, workspace, unsentOnly));
    },
    async importJson(text) {
      const entries = readImport(text, device.registry);
      return context.change((tx, workspace) => importAll(tx, workspace, entries));
    },
    debugInfo: () => debugInfo(context),
    close: () => (closing ??= ready.then(close, close)),
  });
}

function once<T>(made: Map<string, unknown>, name: string, make: () => T): T {
  if (!made.has(name)) made.set(name, make());
  return made.get(name) as T;
}

function start(options: ClientOptions, language: LanguageControl): Context {
  const { name = 'handz', encryptionKey, registry = REGISTRY, clock = systemClock } = options;
  const url = serverUrl(options);
  if (typeof options.openDatabase !== 'function') {
    fail('INVALID_OPTION', usageMessages.needsDatabase(), 'openDatabase');
  }
  if (typeof options.secureStore?.getItemAsync !== 'function') {
    fail('INVALID_OPTION', usageMessages.needsSecureStore(), 'secureStore');
  }
  const settings = changeSettings(DEFAULT_SETTINGS, options.sync ?? {});
  const random = new Randomness(options);

  const open = async (): ReturnType<typeof migrate> =>
    migrate(await options.openDatabase({ name, encryptionKey }));
  const device: Device = {
    database: new LocalDatabase(open()),
    registry,
    clock,
    random,
    hooks: new Hooks(),
  };
  const send = createTransport({
    url,
    clock,
    fetch: options.fetch ?? ((address, request) => fetch(address, request)),
    locale: () => language.current?.locale,
    timeoutMs: () => engine.settings.requestTimeoutMs,
  });
  const engine: SyncEngine = new SyncEngine(device, send, settings);
  const accounts = new Accounts(device, engine, send, options);
  const ready = accounts.load();
  // An app need not await `ready`, as every call that needs it rejects with the same cause.
  ready.catch(() => undefined);
  return new Context(device, engine, accounts, ready, send, { ...options, url });
}
