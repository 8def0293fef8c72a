import { Metadata, status } from '@grpc/grpc-js';

/** A status and trailers as the server's RpcExceptions and AuthenticationMiddleware send them. */
export class Refusal extends Error {
  readonly metadata = new Metadata();

  constructor(
    readonly code: status,
    readonly details: string,
    trailers: Record<string, string> = {},
  ) {
    super(details);
    for (const [key, value] of Object.entries(trailers)) this.metadata.set(key, value);
  }
}

export const refusals = {
  unauthenticated: () => new Refusal(status.UNAUTHENTICATED, 'Unauthenticated'),
  accessDenied: () =>
    new Refusal(status.PERMISSION_DENIED, 'Access Denied', { exception: 'access-denied' }),
  notReady: () => new Refusal(status.UNAVAILABLE, 'Server Is Not Ready'),
  timeout: () => new Refusal(status.ABORTED, 'Operation timed out: Commit phase timeout.'),
  notLeader: (host: string, port: number) =>
    new Refusal(status.NOT_FOUND, 'Leader info available', {
      exception: 'not-leader',
      'leader-endpoint-host': host,
      'leader-endpoint-port': String(port),
    }),
  streamDeleted: (stream: string) =>
    new Refusal(status.FAILED_PRECONDITION, `Event stream '${stream}' is deleted.`, {
      exception: 'stream-deleted',
      'stream-name': stream,
    }),
  tooLarge: (limit: number) =>
    new Refusal(status.INVALID_ARGUMENT, `Maximum Append Size of ${limit} Exceeded.`, {
      exception: 'maximum-append-size-exceeded',
      'maximum-append-size': String(limit),
    }),
  invalidPosition: () =>
    new Refusal(status.UNKNOWN, 'Unexpected FilteredReadAllResult: InvalidPosition'),
  invalidArgument: (what: string) =>
    new Refusal(status.INVALID_ARGUMENT, `'${what}' is not valid.`),
};
