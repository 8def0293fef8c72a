import { randomUUID } from 'node:crypto';
import type { Metadata, sendUnaryData } from '@grpc/grpc-js';
import { gossip, shared } from '../../../infra/event-log/eventstore/protocol.js';
import type { ClusterState } from './cluster-state.js';
import type { Refusal } from './refusals.js';

const { LEADER, FOLLOWER, UNKNOWN } = gossip.MemberInfo.VNodeState;

/** Gossip.Read, which the server allows to anyone by default. */
export function gossipService(cluster: ClusterState) {
  return (call: { metadata: Metadata }, respond: sendUnaryData<gossip.ClusterInfo>) => {
    try {
      cluster.authenticate(call.metadata);
    } catch (refusal) {
      return respond(refusal as Refusal);
    }
    const otherState = cluster.leader === undefined ? UNKNOWN : FOLLOWER;
    const members = cluster.ports.map((port, node) =>
      new gossip.MemberInfo()
        .setInstanceId(new shared.UUID().setString(randomUUID()))
        .setIsAlive(true)
        .setState(node === cluster.leader ? LEADER : otherState)
        .setHttpEndPoint(new gossip.EndPoint().setAddress(cluster.host).setPort(port)),
    );
    respond(null, new gossip.ClusterInfo().setMembersList(members));
  };
}
