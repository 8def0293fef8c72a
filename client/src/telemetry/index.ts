import { TELEMETRY_LIMITS } from '../../../domain/analytics/telemetry-events.js';
import { formatTime } from '../../../domain/sync/field-schemas.js';
import { MINUTE_MS } from '../../../domain/time/calendar.js';
import type { Workspace } from '../account/workspace.js';
import type { Client } from '../api/client.js';
import type { Intent } from '../api/entitlements.js';
import { oncePerClient } from '../context-of.js';
import { localSnapshot } from '../plan/local-gate.js';
import type { Context } from '../screens/context.js';
import { Turns } from '../turns.js';
import type { Telemetry, TelemetryFields, TelemetryOptions } from './api.js';
import { Outbox } from './outbox.js';
import { survey, type Health } from './survey.js';

export type * from './api.js';

/** However often the app syncs, and whether the last try worked or not. */
const SEND_EVERY_MS = 10 * MINUTE_MS;

const SURFACES: Partial<Record<Intent['action'], TelemetryFields<'gate_shown'>['surface']>> = {
  ...{ saveFlow: 'flow_save', editFlow: 'flow_save', acceptImport: 'inbox', upload: 'upload' },
  ...{ practiceSavedFlow: 'practice_start', practiceInboxItem: 'practice_start' },
  ...{ shareFlow: 'share', shareFolder: 'share', shareUpload: 'share' },
};

/** Call it at launch. An app that never calls it sends no telemetry. */
export const createTelemetry: (client: Client, options?: TelemetryOptions) => Telemetry =
  oncePerClient((context: Context, _: Client, { enabled = true }: TelemetryOptions = {}) => {
    const { accounts, options } = context;
    const { database, clock, hooks } = context.device;
    const outbox = new Outbox(enabled);
    const sends = new Turns();
    const closing = new AbortController();
    let triedAt = -Infinity;

    const track = async (name: string, given: object = {}): Promise<boolean> => {
      const at = clock.now();
      if (accounts.state.getSnapshot().kind === 'loading') await context.ready;
      const workspace = accounts.current;
      if (workspace === undefined) return false;
      return database.write(async (tx) => {
        if (accounts.current !== workspace) return false;
        const { planState } = await localSnapshot(tx, workspace);
        return outbox.add(tx, workspace, [{ name, fields: { planState, ...given }, at }]);
      });
    };

    const health = watchHealth(context);
    const send = async (workspace: Workspace): Promise<void> => {
      const { userId, session } = workspace;
      await database.write(async (tx) => {
        const since = accounts.current === workspace ? await outbox.onSince(tx) : undefined;
        if (since === undefined) return;
        await outbox.add(tx, workspace, await survey(tx, workspace, since, health));
      });
      while (accounts.current === workspace) {
        const all = await database.read((sql) => outbox.list(sql, userId));
        const events = all.slice(0, TELEMETRY_LIMITS.eventsPerRequest);
        if (events.length === 0) return;
        const { appVersion } = options.device ?? {};
        const body = { events, sentAt: formatTime(clock.now()), appVersion };
        await session.send({ path: '/v1/telemetry', body, signal: closing.signal });
        await database.write((tx) => outbox.remove(tx, userId, events));
      }
    };
    const flush = (): Promise<boolean> =>
      sends
        .take(async () => send(await context.workspace()))
        .then(
          () => true,
          () => false,
        );

    hooks.observers.add((name, fields) => {
      const surface = SURFACES[fields?.action as Intent['action']] ?? 'other';
      const given = name === 'gate_shown' ? { ...fields, surface } : fields;
      track(name, given).catch(() => undefined);
    });
    hooks.afterSync.add(({ settings }, workspace) => {
      const isDue = Math.abs(clock.now() - triedAt) >= SEND_EVERY_MS;
      if (workspace && isDue && settings.direction !== 'receiveOnly') {
        triedAt = clock.now();
        // On a timer, so that the sync neither waits for it nor hears of its failure.
        clock.after(0, () => void (closing.signal.aborted || flush()));
      }
      return Promise.resolve();
    });
    hooks.beforeClose.add(() => {
      closing.abort();
      return sends.take(() => Promise.resolve());
    });

    return {
      track: (name, fields) => track(name, fields).catch(() => false),
      isEnabled: async () => (await context.read((sql) => outbox.onSince(sql))) !== undefined,
      async setEnabled(on) {
        await context.ready;
        await database.write((tx) => outbox.setEnabled(tx, on, clock.now()));
      },
      flush,
    };
  });

function watchHealth({ engine: { status } }: Context): Health {
  const health = { queueLength: 0, retries: 0 };
  let retryAt: number | null = null;
  status.subscribe(() => {
    const { pendingCount, nextRetryAt } = status.getSnapshot();
    health.queueLength = Math.max(health.queueLength, pendingCount);
    if (nextRetryAt !== null && nextRetryAt !== retryAt) health.retries += 1;
    retryAt = nextRetryAt;
  });
  return health;
}
