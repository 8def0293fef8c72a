import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { OVERLOAD, type Capacity } from './capacity.js';
import { NodeLoad } from './node-load.js';
import { Visit, visitOf } from './visit.js';

/** Gives each request a `Visit`. The guard admits it, once it knows who is calling. */
export function shedLoad(fastify: FastifyInstance, capacity: Capacity): void {
  const load = new NodeLoad(capacity);
  fastify.server.maxConnections = capacity.connections;
  fastify.decorateRequest('visit', null);
  fastify.addHook('onRequest', (request, reply, done) => {
    request.setDecorator('visit', new Visit(load, reply.raw));
    if (reply.raw.socket === null) afterEarlierAnswers(reply, done);
    else done();
  });
  fastify.addHook('onSend', (request, { raw }, payload, done) => {
    // A text counts twice, since it is copied to be written.
    const bytes = typeof payload === 'string' ? 2 * payload.length : 0;
    visitOf(request)?.answer(Buffer.isBuffer(payload) ? payload.length : bytes);
    raw.setTimeout(OVERLOAD.stalledMs);
    done();
  });
}

const pipelined = new WeakMap<Socket, number>();

/**
 * Node would work on all of a connection's requests at once, keep every answer, and never say that
 * those in line have lost their caller.
 */
function afterEarlierAnswers({ raw, request }: FastifyReply, begin: () => void): void {
  const { socket } = request;
  const count = (change: number): number => {
    const waiting = (pipelined.get(socket) ?? 0) + change;
    pipelined.set(socket, waiting);
    return waiting;
  };
  if (count(1) > OVERLOAD.pipelined) return void socket.destroy();
  raw.once('socket', () => {
    count(-1);
    // Node goes on to flush this answer when the event returns.
    process.nextTick(begin);
  });
}
