import { status, type StatusObject } from '@grpc/grpc-js';
import { StreamDeletedError, UnknownPositionError } from '../event-log.js';

/** `transient` may pass by itself; the others last until an operator changes something. */
export type FailureCode = 'transient' | 'credentials' | 'access' | 'certificate' | 'no-tls';

/** One call that got no answer about the log. If it was an append, it may have been stored. */
export class CallFailure extends Error {
  override readonly name = 'CallFailure';

  constructor(
    readonly code: FailureCode,
    message: string,
    /** Where the server said the leader is. */
    readonly leader?: string,
  ) {
    super(message);
  }
}

export function errorFor({ code, details, metadata }: StatusObject): Error {
  const trailer = (key: string): string | undefined => metadata.get(key)[0]?.toString();
  switch (trailer('exception') ?? '') {
    case 'not-leader': {
      const leader = `${trailer('leader-endpoint-host')}:${trailer('leader-endpoint-port')}`;
      return new CallFailure('transient', details, leader);
    }
    case 'stream-deleted':
      return new StreamDeletedError();
    case 'maximum-append-size-exceeded':
    case 'maximum-append-event-size-exceeded':
      return new RangeError('The append is larger than EventStoreDB is set to take.');
  }
  if (code === status.UNAUTHENTICATED) return new CallFailure('credentials', details);
  if (code === status.PERMISSION_DENIED) return new CallFailure('access', details);
  // Neither gRPC nor the server gives these three a code of their own.
  if (/invalid ?position/i.test(details)) return new UnknownPositionError();
  if (code === status.UNAVAILABLE && /wrong version number|packet length too long/.test(details)) {
    return new CallFailure('no-tls', details);
  }
  if (code === status.UNAVAILABLE && /certificate|altnames|unknown ca/i.test(details)) {
    return new CallFailure('certificate', details);
  }
  if (code === status.INVALID_ARGUMENT) return new Error(`EventStoreDB refused a call: ${details}`);
  return new CallFailure('transient', details);
}

/** The one line for an operator, when waiting will not help. */
export function adviceFor(code: FailureCode): string | undefined {
  switch (code) {
    case 'credentials':
      return 'EventStoreDB refused the credentials in EVENTSTORE_URL: check the user and password.';
    case 'access':
      return 'EventStoreDB denied access: EVENTSTORE_URL needs a user who may read $all and write streams.';
    case 'certificate':
      return 'A TLS certificate for EventStoreDB was not accepted: check tlsCAFile and the host name in EVENTSTORE_URL, and that no certificate has expired.';
    case 'no-tls':
      return 'EventStoreDB does not speak TLS at that address: add tls=false to EVENTSTORE_URL if it runs in insecure mode.';
    case 'transient':
      return undefined;
  }
}
