import type { SyncControl, SyncResult } from '../api/sync.js';
import { failureOf } from '../client-error.js';
import { runHooks } from '../hooks.js';
import type { Context } from './context.js';

export function syncControl({ engine, ready, accounts, device }: Context): SyncControl {
  const sync = (verify: boolean): Promise<SyncResult> =>
    ready.then(
      () => engine.now(verify),
      (error: unknown) => ({ ok: false, error: failureOf(error) }),
    );
  return {
    status: engine.status,
    now: () => sync(false),
    verify: () => sync(true),
    cancel: () => engine.cancel(),
    configure: (settings) => engine.configure(settings),
    setConditions: (conditions) => engine.setConditions(conditions),
    foreground() {
      engine.foreground();
      void runHooks(device.hooks.appState, 'foreground');
    },
    async background() {
      engine.background();
      await runHooks(device.hooks.appState, 'background');
      await ready;
      await accounts.current?.endRun();
    },
  };
}
