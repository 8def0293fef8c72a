import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { readSource } from './read-source.js';

describe('reading a source', () => {
  const servers: Server[] = [];

  async function serve(listener: RequestListener) {
    const server = createServer(listener).listen(0, '127.0.0.1');
    servers.push(server);
    await once(server, 'listening');
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  afterEach(() => servers.splice(0).forEach((server) => server.close().closeAllConnections()));

  it('follows a redirect, and sends the password to its own origin only', async () => {
    const logins = [];
    const other = await serve(({ headers }, response) => {
      logins.push(headers.authorization);
      response.end('Name');
    });
    const url = await serve(({ headers }, response) => {
      logins.push(headers.authorization);
      response.writeHead(302, { location: other }).end();
    });
    expect(String(await readSource(url.replace('//', '//coach:a%40b@')))).toBe('Name');
    expect(logins).toEqual([`Basic ${btoa('coach:a@b')}`, undefined]);
  });

  it.each<[string, RequestListener]>([
    ['more than 5 times', (_, response) => response.writeHead(302, { location: '/' }).end()],
    ['http or https', (_, response) => response.writeHead(302, { location: 'data:,Name' }).end()],
    ['status 404', (_, response) => response.writeHead(404).end('Name')],
    [
      'over 8 MiB',
      (_, response) =>
        response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(9e6))),
    ],
    [
      'download failed',
      (_, response) =>
        response.writeHead(200, { 'content-length': 99 }).write('Name', () => response.destroy()),
    ],
  ])('gives up with "%s"', async (cause, listener) => {
    await expect(readSource(await serve(listener))).rejects.toThrow(cause);
  });

  it('gives up on a body that never ends', async () => {
    const url = await serve((_, response) => response.write('Name'));
    await expect(readSource(url, { deadlineMs: 100 })).rejects.toThrow('took over 0.1 s');
  });

  it('says what is wrong with a path', async () => {
    await expect(readSource(join(__dirname, 'absent.csv'))).rejects.toThrow('no such file');
    await expect(readSource(__dirname)).rejects.toThrow('not that of a file');
  });
});
