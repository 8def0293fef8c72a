import { promisify } from 'node:util';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import * as protocol from '../../../infra/event-log/eventstore/protocol.js';
import { appendService } from './append-service.js';
import { ClusterState, type AppendFault, type User } from './cluster-state.js';
import { Gate } from './gate.js';
import { gossipService } from './gossip-service.js';
import { readService } from './read-service.js';
import { DELETED, jsonEvent, TransactionLog } from './transaction-log.js';

export interface StandInOptions {
  readonly nodes?: number;
  /** The offset of the log's first record. */
  readonly firstPosition?: bigint;
  /** PEM texts. As on the server, users are checked only when there is TLS. */
  readonly tls?: { readonly cert: string; readonly key: string; readonly clientCa?: string };
  readonly users?: readonly User[];
}

/**
 * An in-memory stand-in for the parts of EventStoreDB 24.10 that the adapter uses, with faults on
 * demand. A fault that takes a node applies to every node when given none.
 */
export class StandIn {
  private readonly cluster: ClusterState;
  private readonly servers: Server[] = [];
  private readonly gates: Gate[] = [];

  private constructor(private readonly options: StandInOptions) {
    const { firstPosition = 0n, tls, users = [] } = options;
    const log = new TransactionLog(firstPosition);
    this.cluster = new ClusterState(log, tls ? 'localhost' : '127.0.0.1', tls && users);
  }

  static async start(options: StandInOptions = {}) {
    const standIn = new StandIn(options);
    for (let node = 0; node < (options.nodes ?? 1); node++) await standIn.startNode(node);
    return standIn;
  }

  /** Each node's `host:port`. */
  get addresses() {
    return this.cluster.ports.map((port) => `${this.cluster.host}:${port}`);
  }

  get url() {
    return `kurrentdb://${this.addresses.join()}?tls=${this.options.tls !== undefined}`;
  }

  /** Closes the port and its connections, as a stopped server does. The events are kept. */
  async refuse(node?: number) {
    await Promise.all(this.gatesOf(node).map((gate) => gate.refuse()));
  }

  hang(node?: number) {
    for (const gate of this.gatesOf(node)) gate.hang();
  }

  /** Ends `refuse` and `hang`. */
  async resume(node?: number) {
    await Promise.all(this.gatesOf(node).map((gate) => gate.open()));
  }

  /** With no node, an election is under way. */
  elect(node?: number) {
    this.cluster.leader = node;
  }

  /** One fault for each of the next appends. Replaces any that are left. */
  failAppends(...faults: AppendFault[]) {
    this.cluster.appendFaults = faults;
  }

  dropSubscriptions(how: 'error' | 'end' = 'error') {
    for (const drop of this.cluster.subscriptions) drop(how);
  }

  slowFilteredReads(millisecondsPerWindow: number) {
    this.cluster.windowMs = millisecondsPerWindow;
  }

  /** Holds back plain reads of the feed, so that the adapter turns to a subscription. */
  delayFilteredReads(milliseconds: number) {
    this.cluster.readDelayMs = milliseconds;
  }

  sendStrayCheckpoints(offset: bigint) {
    this.cluster.strayCheckpoint = offset;
  }

  omitPositionsFromStreamReads() {
    this.cluster.streamReadsHavePositions = false;
  }

  /** Writes as another application, or an operator, would. */
  write(stream: string, count = 1, type = 'Foreign', data = '{}') {
    const events = Array.from({ length: count }, () => jsonEvent(type, data));
    this.cluster.log.write(stream, 'any', events);
  }

  softDelete(stream: string) {
    this.cluster.log.truncate(stream, DELETED);
  }

  tombstone(stream: string) {
    this.cluster.log.tombstone(stream);
  }

  scavenge() {
    this.cluster.log.scavenge();
  }

  /** A stream's records in $all, as the server's UI would show them. */
  stored(stream: string) {
    return this.cluster.log.all
      .filter((event) => event.stream === stream)
      .map(({ id, type, contentType, revision, data, metadata }) => ({
        id,
        type,
        contentType,
        revision: Number(revision),
        data: protocol.textOf(data),
        metadata: protocol.textOf(metadata),
      }));
  }

  counts() {
    const { counts, subscriptions } = this.cluster;
    const connections = this.gates.reduce((sum, gate) => sum + gate.connections, 0);
    return { ...counts, subscriptions: subscriptions.size, connections };
  }

  async stop() {
    this.dropSubscriptions();
    await this.refuse();
    for (const server of this.servers) server.forceShutdown();
  }

  private gatesOf(node: number | undefined) {
    return node === undefined ? this.gates : [this.gates[node]];
  }

  private async startNode(node: number) {
    const server = new Server();
    this.servers.push(server);
    server.addService(protocol.gossipService.GossipService, { read: gossipService(this.cluster) });
    server.addService(protocol.streamsService.StreamsService, {
      read: readService(this.cluster, node),
      append: appendService(this.cluster, node, () => this.gates[node].cut()),
    });
    const bind = promisify(server.bindAsync.bind(server));
    const gate = new Gate(await bind('127.0.0.1:0', this.credentials()));
    await gate.open();
    this.gates.push(gate);
    this.cluster.ports.push(gate.port);
  }

  private credentials() {
    if (this.options.tls === undefined) return ServerCredentials.createInsecure();
    const { cert, key, clientCa } = this.options.tls;
    const pair = { cert_chain: Buffer.from(cert), private_key: Buffer.from(key) };
    const roots = clientCa === undefined ? null : Buffer.from(clientCa);
    return ServerCredentials.createSsl(roots, [pair], roots !== null);
  }
}
