import { StartupError } from '../../infra/startup-error.js';

/** Lets the work clean up, and stop an embedded database. Under npm, Ctrl-C arrives twice. */
export function interruption(message: string | (() => string)): AbortSignal {
  const controller = new AbortController();
  const text = (): string => (typeof message === 'string' ? message : message());
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => controller.abort(new StartupError(text())));
  }
  return controller.signal;
}
