import { connect } from 'node:net';
import type { Api, Device } from '../support/api.js';

/** A connection on which a test decides which bytes go, and when. */
export function openConnection({ url }: Api) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  const connection = { socket, received: '', closed: false };
  socket.setEncoding('latin1').on('data', (text) => (connection.received += text));
  socket.on('error', () => undefined).on('close', () => (connection.closed = true));
  return connection;
}

export function requestHead({ token }: Device, line: string, headers: object = {}) {
  const all = { host: 'localhost', authorization: `Bearer ${token}`, ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${line} HTTP/1.1\r\n${lines.join('')}\r\n`;
}

/** The first answer, once all of it has come. */
export function answerOn({ received }: { received: string }) {
  const [, status, head, rest] = /^HTTP\/1.1 (\d+)(.*?)\r\n\r\n(.*)/s.exec(received) ?? [];
  const header = (name: string) => new RegExp(`^${name}: (.*)$`, 'im').exec(head)?.[1];
  const length = Number(header('content-length'));
  if (status === undefined || rest.length < length) return undefined;
  const body = JSON.parse(rest.slice(0, length));
  return { status: Number(status), retryAfter: header('retry-after'), body };
}

/** Sends all of a push but its last byte, so that the node has to hold the rest. */
export function unfinishedPush(device: Device, ops: object[], bytes = 0) {
  const json = JSON.stringify({ ops });
  const length = Math.max(bytes, json.length + 1);
  const connection = openConnection(device.api);
  const { socket } = connection;
  socket.write(requestHead(device, 'POST /v1/sync/push', { 'content-length': length }) + json);
  const sent = new Promise((done) =>
    socket.write(Buffer.alloc(length - json.length - 1, ' '), done),
  );
  return {
    ops,
    sent,
    answer: () => answerOn(connection),
    finish: () => socket.write(' '),
    hangUp: () => socket.destroy(),
  };
}
