import { StartupError } from '../../startup-error.js';

export const DEFAULT_NAMESPACE = 'handz';
/** It has no `-` and no `.`, so no namespace's streams start with another's prefix. */
const NAMESPACE_PATTERN = /^[a-z][a-z0-9_]*$/;

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export class StreamNames {
  readonly prefix: string;
  /** Outside the prefix, so that it stays out of the feed. */
  readonly identity: string;

  constructor(namespace: string) {
    if (!NAMESPACE_PATTERN.test(namespace)) {
      throw new StartupError(
        'EVENTSTORE_NAMESPACE must be a lower-case letter, then lower-case letters, digits or _.',
      );
    }
    this.prefix = `${namespace}-`;
    this.identity = `${namespace}.identity`;
  }

  of(streamId: string): string {
    if (!UUID.test(streamId)) throw new RangeError('A stream id must be a lower-case UUID.');
    return this.prefix + streamId;
  }

  /** Undefined for a stream that is not a user's, even if it shares the prefix. */
  streamIdOf(name: string): string | undefined {
    const streamId = name.slice(this.prefix.length);
    return name.startsWith(this.prefix) && UUID.test(streamId) ? streamId : undefined;
  }
}
