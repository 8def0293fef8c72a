/** Milliseconds since 1970. Injected, so that tests can move time. */
export abstract class Clock {
  abstract now(): number;
}

export const systemClock: Clock = { now: () => Date.now() };
