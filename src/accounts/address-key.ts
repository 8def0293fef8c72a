import { isIP, isIPv4 } from 'node:net';
import type { FastifyRequest } from 'fastify';
import ipaddr from 'ipaddr.js';

/** Some proxies add the client's port, which differs for each connection. */
const WITH_PORT = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/;

/**
 * Who a request without a token is counted as. One subscriber has a whole IPv6 /64, so that is one
 * caller. If a proxy names something that is no address, the proxy itself is the caller.
 */
export function addressKey({ ip, socket }: Pick<FastifyRequest, 'ip' | 'socket'>): string {
  return keyOf(ip) ?? keyOf(socket.remoteAddress) ?? 'unknown';
}

function keyOf(given = ''): string | undefined {
  if (isIPv4(given)) return given;
  const [, bracketed, dotted] = WITH_PORT.exec(given) ?? [];
  const text = bracketed ?? dotted ?? given;
  if (isIP(text) === 0 || !ipaddr.isValid(text)) return undefined;
  const address = ipaddr.process(text);
  return 'parts' in address ? address.parts.slice(0, 4).join(':') : address.toString();
}
