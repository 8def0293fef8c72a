/** Injection tokens for the ports, which are interfaces and so have no class to name them. */
export const EVENT_LOG = Symbol('EventLog');
export const LOGGER = Symbol('Logger');

export abstract class Secrets {
  abstract readonly adminToken: string;
  /** Signs access tokens and derives refresh tokens. */
  abstract readonly signing: string;
  /** Keys the analysts' pseudonyms. It is apart from `signing`, so that one can rotate alone. */
  abstract readonly pseudonyms: string;
}
