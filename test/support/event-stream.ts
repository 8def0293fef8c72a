import { get } from 'node:http';
import type { Device } from './api.js';

/** Opens /v1/sync/stream and collects what arrives. */
export function openStream(device: Device, query = '', headers = {}) {
  const stream = { pages: [], ids: [] as string[], end: undefined, closed: false, heartbeats: 0 };
  const options = {
    agent: false,
    headers: { authorization: `Bearer ${device.token}`, ...headers },
  };
  return new Promise<typeof stream & { response; oplogIds(): number[] }>((resolve, reject) => {
    get(`${device.api.url}/v1/sync/stream?${query}`, options, (response) => {
      let buffer = '';
      let lastCharacter = '';
      response.setEncoding('utf8').on('data', (chunk) => {
        buffer += chunk;
        // Searching all of a large page for each chunk would make this a slow reader.
        const endsBlock = (lastCharacter + chunk).includes('\n\n');
        lastCharacter = chunk.at(-1);
        if (!endsBlock) return;
        const blocks = buffer.split('\n\n');
        buffer = blocks.pop();
        for (const block of blocks) {
          const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/s)));
          if (fields.event === 'end') stream.end = JSON.parse(fields.data);
          else if (fields.data) stream.pages.push(JSON.parse(fields.data));
          if (block === ': heartbeat') stream.heartbeats++;
          if (fields.id) stream.ids.push(fields.id);
        }
      });
      response.on('error', () => undefined).on('close', () => (stream.closed = true));
      const oplogIds = () =>
        stream.pages.flatMap((page) => page.events.map((event) => event.oplogId));
      resolve(Object.assign(stream, { response, oplogIds }));
    }).on('error', reject);
  });
}
