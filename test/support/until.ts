import { setTimeout as pause } from 'node:timers/promises';

/** Polls until `probe` gives something truthy without throwing, and returns that. */
export async function until<T>(probe: () => T | Promise<T>, what: string, timeoutMs = 30_000) {
  const deadline = performance.now() + timeoutMs;
  let failure;
  for (let wait = 5; performance.now() < deadline; wait = Math.min(2 * wait, 100)) {
    try {
      const value = await probe();
      if (value) return value as NonNullable<T>;
    } catch (error) {
      failure = error;
    }
    await pause(wait);
  }
  throw new Error(`Gave up waiting until ${what}.`, { cause: failure });
}
