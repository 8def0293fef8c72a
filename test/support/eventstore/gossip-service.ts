import { randomUUID } from 'node:crypto';
import type { sendUnaryData } from '@grpc/grpc-js';
import { gossip, shared } from '../../../infra/event-log/eventstore/protocol.js';
import type { ClusterState } from './cluster-state.js';

const { LEADER, FOLLOWER, UNKNOWN } = gossip.MemberInfo.VNodeState;

/** Gossip.Read, which the server allows to anyone by default. */
export function gossipService(cluster: ClusterState) {
  return (_: unknown, respond: sendUnaryData<gossip.ClusterInfo>) => {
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
