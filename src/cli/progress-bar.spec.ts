import { PassThrough } from 'node:stream';
import { withProgressBar } from './progress-bar.js';

async function drawnOn(isTTY: boolean) {
  const stream = Object.assign(new PassThrough(), { isTTY, columns: 80 });
  await withProgressBar(async (progress) => progress('Events')(0.5), stream);
  return String(stream.read() ?? '');
}

it('shows the stage and how far it is on a terminal', async () => {
  expect(await drawnOn(true)).toMatch(/Events .* 50%/);
});

it('writes nothing to a pipe or a file', async () => {
  expect(await drawnOn(false)).toBe('');
});
