import type { Socket } from 'node:net';
import type { ChannelCredentials } from '@grpc/grpc-js';

/**
 * Holds on to one channel's sockets. gRPC closes a connection only by agreement with the server,
 * so each one to a hung server would stay open, and in mid-handshake keep the process alive.
 */
export class TrackedSockets {
  private readonly sockets = new Set<Socket>();
  private destroyed = false;

  /** The same credentials, made to report here each socket that they are asked to secure. */
  watching(credentials: ChannelCredentials): ChannelCredentials {
    const watched = Object.create(credentials) as ChannelCredentials;
    watched._createSecureConnector = (...parameters) => {
      const connector = credentials._createSecureConnector(...parameters);
      const connect = connector.connect.bind(connector);
      connector.connect = (socket) => {
        if (this.destroyed) {
          socket.destroy();
          return Promise.reject(new Error('The channel is closed.'));
        }
        this.sockets.add(socket);
        socket.once('close', () => this.sockets.delete(socket));
        return connect(socket);
      };
      return connector;
    };
    return watched;
  }

  destroy(): void {
    this.destroyed = true;
    for (const socket of this.sockets) socket.destroy();
  }
}
