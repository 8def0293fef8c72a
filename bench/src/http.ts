import type { Socket } from 'node:net';
import { gunzipSync, gzipSync } from 'node:zlib';
import { buildConnector, type Dispatcher, Pool } from 'undici';

export interface Call {
  readonly method?: 'GET' | 'POST' | 'PUT';
  readonly token?: string;
  readonly body?: string;
}

/** The one load generator for every server: HTTP/1.1 on connections that are kept alive. */
export class Http {
  /** Compress requests, and ask for compressed answers. */
  gzip = false;
  private readonly sockets: Socket[] = [];
  private readonly pool: Pool;

  constructor(readonly url: string) {
    const connect = buildConnector({});
    this.pool = new Pool(url, {
      keepAliveTimeout: 60_000,
      connect: (target, done) =>
        connect(target, (...outcome) => {
          if (outcome[1]) this.sockets.push(outcome[1]);
          done(...outcome);
        }),
    });
  }

  /** In both directions, with headers. */
  get bytes(): number {
    return this.sockets.reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0);
  }

  async open(path: string, { method, token, body }: Call = {}): Promise<Dispatcher.ResponseData> {
    const headers: Record<string, string> = {};
    if (token) headers.authorization = `Bearer ${token}`;
    if (body) headers['content-type'] = 'application/json';
    if (this.gzip) headers['accept-encoding'] = 'gzip';
    if (this.gzip && body) headers['content-encoding'] = 'gzip';
    const answer = await this.pool.request({
      path,
      method: method ?? (body ? 'POST' : 'GET'),
      headers,
      body: this.gzip && body ? gzipSync(body) : body,
    });
    if (answer.statusCode < 300) return answer;
    throw new Error(`${path} answered ${answer.statusCode}: ${await answer.body.text()}`);
  }

  async json<Answer>(path: string, call?: Call): Promise<Answer> {
    const { headers, body } = await this.open(path, call);
    if (headers['content-encoding'] !== 'gzip') return (await body.json()) as Answer;
    return JSON.parse(gunzipSync(await body.arrayBuffer()).toString()) as Answer;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
