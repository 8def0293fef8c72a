import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT_ROOT } from '../support/server-process.js';
import { until } from '../support/until.js';

/** What `npm run demo` runs after its set-up, which `npm test` has done already. */
function startDemo(env = {}) {
  const child = spawn(process.execPath, [join(PROJECT_ROOT, 'scripts', 'play-demo.js')], {
    env: { ...process.env, ...env },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const ended = once(child, 'close').then(([code]) => ({
    code,
    output,
    folder: /Starting a server in (.+) \.\.\./.exec(output)![1]!,
  }));
  return { child, ended, output: () => output };
}

describe('the demo', () => {
  it("plays to its end on a server of its own, whatever the shell's settings name", async () => {
    const { code, output, folder } = await startDemo({ DATABASE_URL: 'not to be used' }).ended;

    expect(output).toContain('Phone B  Jab entries: "Jab, slip, hook"  [Saved locally]');
    expect(output).toMatch(/Keep Mine.*\n.*Phone A {2}Jab entries: "Jab, slip, hook" {2}\[Saved\]/);
    expect(output).toMatch(/Conflict Copy.*"Double jab, cross" {2}\[Saved\]/);
    expect(code).toBe(0);
    expect(existsSync(folder)).toBe(false);
  });

  it('stops its server and removes its folder when it is interrupted', async () => {
    const demo = startDemo();
    await until(() => demo.output().includes('1. '), 'the story has begun');

    demo.child.kill('SIGINT');
    const { code, folder } = await demo.ended;

    expect(code).toBe(130);
    expect(existsSync(folder)).toBe(false);
  });
});
