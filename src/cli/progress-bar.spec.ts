import { PassThrough } from 'node:stream';
import { withProgressBar } from './progress-bar.js';
import { paceOf } from './projections/rebuild.js';

async function drawnOn(isTTY: boolean) {
  const stream = Object.assign(new PassThrough(), { isTTY, columns: 80 });
  const pace = paceOf({ eventsPerSecond: 12_000, secondsLeft: 119 });
  await withProgressBar(async (progress) => progress('entitlements')(0.5, pace), stream);
  return String(stream.read() ?? '');
}

it('shows the stage, how far it is, the rate and the time left in 80 columns', async () => {
  expect(await drawnOn(true)).toMatch(/entitlements .* 50% .* 12,000 a second, 119 s left/);
});

it('writes nothing to a pipe or a file', async () => {
  expect(await drawnOn(false)).toBe('');
});
