import type { Metadata } from '@grpc/grpc-js';
import { refusals } from './refusals.js';
import type { TransactionLog } from './transaction-log.js';

export interface User {
  readonly name: string;
  readonly password: string;
  readonly admin: boolean;
}

export type AppendFault =
  /** Stored, and then the connection is cut. */
  | 'cut-after-storing'
  /** Stored, and never answered, as the server treats a resend that is not yet replicated. */
  | 'silent-after-storing'
  /** Stored, and answered with the server's own time-out. */
  | 'timeout-after-storing'
  | 'cut-before-storing';

/** What the stand-in's nodes share. They have one log, so replication is instant. */
export class ClusterState {
  leader: number | undefined = 0;
  ports: number[] = [];
  appendFaults: AppendFault[] = [];
  /** How long each window of a filtered read takes. */
  windowMs = 0;
  /** How long a filtered read that is not a subscription takes to begin. */
  readDelayMs = 0;
  /** Sent to each subscription as it catches up, in place of the true checkpoint. */
  strayCheckpoint: bigint | undefined;
  /** The protocol lets a stream read leave out where its events are in $all. */
  streamReadsHavePositions = true;
  /** Each open subscription, as the function that ends it. */
  readonly subscriptions = new Set<(how: 'error' | 'end') => void>();
  readonly counts = { appends: 0, eventsSent: 0, subscriptionsOpened: 0, windowsRead: 0 };

  constructor(
    readonly log: TransactionLog,
    readonly host: string,
    /** Undefined in insecure mode, where the server checks nothing. */
    private readonly users: readonly User[] | undefined,
  ) {}

  /** Wrong credentials fail every call, even one that needs none. Undefined is anonymous. */
  authenticate(headers: Metadata) {
    const header = headers.get('authorization')[0]?.toString();
    if (this.users === undefined || header === undefined) return undefined;
    const given = Buffer.from(header.replace('Basic ', ''), 'base64').toString();
    const user = this.users.find(({ name, password }) => given === `${name}:${password}`);
    if (user === undefined) throw refusals.unauthenticated();
    return user;
  }

  /** Applies the default access rules: any user for ordinary streams, admins for the `$` ones. */
  authorize(headers: Metadata, stream: string) {
    if (this.users === undefined) return;
    const user = this.authenticate(headers);
    const isSystem = stream.replace(/^\$\$/, '').startsWith('$');
    if (user === undefined || (isSystem && !user.admin)) throw refusals.accessDenied();
  }

  /** A follower serves a caller who does not insist on the leader, and may then be behind. */
  route(node: number, headers: Metadata): 'leader' | 'follower' {
    if (node === this.leader) return 'leader';
    if (headers.get('requires-leader')[0] !== 'true') return 'follower';
    if (this.leader === undefined) throw refusals.notReady();
    throw refusals.notLeader(this.host, this.ports[this.leader]);
  }
}
