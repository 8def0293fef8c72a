import { StartupError } from '../../infra/startup-error.js';

/** Lets the work clean up, and stop an embedded database. Under npm, Ctrl-C arrives twice. */
export function interruption(message: string): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => controller.abort(new StartupError(message)));
  }
  return controller.signal;
}
