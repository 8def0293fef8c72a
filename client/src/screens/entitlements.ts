import type { Workspace } from '../account/workspace.js';
import type { Entitlements } from '../api/entitlements.js';
import type { LiveQuery } from '../api/watchable.js';
import { pendingUploads } from '../media/pending-uploads.js';
import { gateFacts } from '../plan/gate-facts.js';
import { checkLocally, localSnapshot } from '../plan/local-gate.js';
import type { Sql } from '../store/local-database.js';
import type { Context } from './context.js';

const TIME = '#time';
const TICK_MS = 60_000;
const TOPICS = ['entitlement', 'flow', 'practiceSession', gateFacts.topic];
const COUNTED = ['move', 'inboxItem', 'shareLink', 'media', pendingUploads.topic];

/** What screens gate by, offline too. The server decides each op again. */
export function entitlements(context: Context): Entitlements {
  const watch = watchingTime(context);
  return {
    get: () => context.read(localSnapshot),
    watch: () => watch(TOPICS, localSnapshot),
    async check(intent) {
      const answer = await context.read((sql, workspace) => checkLocally(sql, workspace, intent));
      if (!answer.allowed) context.device.hooks.tell('gate_shown', { ...intent, ...answer });
      return answer;
    },
    watchCheck: (intent) =>
      watch([...TOPICS, ...COUNTED], (sql, workspace) => checkLocally(sql, workspace, intent)),
  };
}

type Watch = <T>(
  topics: readonly string[],
  read: (sql: Sql, workspace?: Workspace, changed?: ReadonlySet<string>) => Promise<T>,
) => LiveQuery<T>;

/** A plan ends and a month turns with no event, so what a screen shows is read again by the clock. */
export function watchingTime(context: Context): Watch {
  const { clock, database, hooks } = context.device;
  const stops = new Set<() => void>();
  hooks.beforeClose.add(() => Promise.resolve(stops.forEach((stop) => stop())));
  return (topics, read) => {
    const query = context.watch([...topics, TIME], (changed) =>
      context.read((sql, workspace) => read(sql, workspace, changed)),
    );
    return {
      ...query,
      subscribe(listener) {
        const unsubscribe = query.subscribe(listener);
        let cancel: () => void;
        const tick = (): void => {
          cancel = clock.after(TICK_MS - (clock.now() % TICK_MS), () => {
            tick();
            database.announce(TIME);
          });
        };
        const stop = (): void => {
          cancel();
          unsubscribe();
          stops.delete(stop);
        };
        tick();
        stops.add(stop);
        return stop;
      },
    };
  };
}
