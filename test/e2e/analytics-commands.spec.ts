import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { exportFile } from '../../src/analytics/commands/export-target.js';
import { readExport } from '../../src/analytics/files/read-export.js';
import { SCHEMAS } from '../../src/openapi/named-schemas.js';
import { ADMIN_TOKEN, type Device } from '../support/api.js';
import { sharedDeployment, type TestNode } from '../support/deployment.js';
import { handz } from '../support/handz-command.js';
import { edit, newFlow, newMove, resolve } from '../support/ops.js';
import { drill, iso } from '../support/practice-ops.js';
import { PROJECT_ROOT, runHandz, spawnHandz } from '../support/server-process.js';
import { until } from '../support/until.js';

const deployment = sharedDeployment();
const { clock } = deployment;
const RANGE = ['--from', '2030-03-04', '--to', '2030-03-17'];
let node: TestNode;

const file = (name: string) => join(deployment.env.HANDZ_DATA_DIR, name);
const run = async (...args: string[]) => (await handz(node, args)).stdout;
const metrics = async (...args: string[]) => JSON.parse(await run('metrics', '--json', ...args));
const lines = (text: string) => text.split(/(?<=\n)/);

async function on(time: string, ...devices: Device[]) {
  clock.time = Date.parse(time);
  for (const device of devices) await device.refresh();
}

/** Two weeks from Monday 4 March, with one user from before and one event after. */
beforeAll(async () => {
  node = await deployment.start();
  mkdirSync(file(''), { recursive: true });
  const savedAgo = (ms: number) => ({ createdAt: iso(clock.time - ms) });
  const session = (flow) => drill(flow, clock.time - 200_000).set();
  const old = await node.signUp();
  await old.push([newMove()]);

  await on('2030-03-04T00:00:00Z');
  const [ana, ben] = [await node.signUp(), await node.signUp()];
  await node.signUp();
  const [flow, third] = [newFlow(), newFlow()];
  await ana.push([{ ...flow, ...savedAgo(1_000) }, { ...newFlow(), ...savedAgo(2_000) }, third]);
  await ana.push([third]);
  const first = session(flow);
  await ana.push([first.op(), first.set(1).end().op(), session(flow).end('interrupted').op()]);
  const fields = { reasonCode: 'FLOW_CAP_REACHED', planState: 'free', surface: 'flow_save' };
  const events = [{ id: randomUUID(), name: 'gate_shown', at: iso(clock.time), fields }];
  for (const device of [ana, ana, ben])
    await device.call('POST', '/v1/telemetry', { json: { events } });

  await on('2030-03-17T23:59:59Z', old, ana);
  await node.admin('POST', `/users/${ana.userId}/plan`, { plan: 'trial' });
  await node.admin('POST', `/users/${ben.userId}/plan`, { plan: 'pro' });
  await ana.push([session(flow).end().op(), session(flow).op(), edit(flow, 1, { notes: 'a' })]);
  const { conflictId } = await ana.send(edit(flow, 1, { notes: 'b' }, savedAgo(123_456)));
  await ana.push([resolve(conflictId, 'keepMine')]);
  await old.push([newFlow()]);

  await on('2030-03-18T00:00:00Z', ben);
  await ben.push([newFlow()]);
});

describe('handz metrics', () => {
  it('matches the figures worked out for a small log', async () => {
    const answer = await metrics(...RANGE);

    expect(SCHEMAS.get('Metrics')!.safeParse(answer).error).toBeUndefined();
    expect(answer).toEqual({
      ...{ from: '2030-03-04T00:00:00.000Z', to: '2030-03-18T00:00:00.000Z' },
      ...{ interval: 'week', users: 'real', usersLeftOut: 0, lastPeriodIsPartial: false },
      totals: {
        ...{ activeUsers: 4, signups: 3, gateRefusals: 1, gatesShown: 2, creditsSpent: 2 },
        ...{ sessionsStarted: 4, sessionsCompleted: 2, sessionsInterrupted: 1 },
        ...{ edits: 5, conflicts: 1, completionRate: 0.6667, conflictRate: 0.2 },
      },
      series: [
        {
          ...{ period: '2030-03-04', activeUsers: 3, signups: 3, gateRefusals: 1, gatesShown: 2 },
          ...{ creditsSpent: 2, sessionsStarted: 2, sessionsCompleted: 1, sessionsInterrupted: 1 },
          ...{ edits: 2, conflicts: 0, completionRate: 0.5, conflictRate: 0 },
        },
        {
          ...{ period: '2030-03-11', activeUsers: 2, signups: 0, gateRefusals: 0, gatesShown: 0 },
          ...{ creditsSpent: 0, sessionsStarted: 2, sessionsCompleted: 1, sessionsInterrupted: 0 },
          ...{ edits: 3, conflicts: 1, completionRate: 1, conflictRate: 0.3333 },
        },
      ],
      retention: [{ cohort: '2030-03-04', size: 3, active: [3, 1] }],
      funnel: [
        { step: 'signup', users: 3, reached: 3 },
        { step: 'firstFlow', users: 1, reached: 1 },
        { step: 'practice', users: 1, reached: 1 },
        { step: 'trial', users: 1, reached: 1 },
        { step: 'pro', users: 0, reached: 1 },
      ],
      gateHits: [{ reason: 'FLOW_CAP_REACHED', refused: 1, shown: 2, users: 2 }],
      resolutions: [{ policy: 'copy', count: 1 }],
      choices: [{ choice: 'keepMine', count: 1 }],
      saveToSync: { count: 3, meanMs: 42_152, p50Ms: 2_000, p90Ms: 120_000, p99Ms: 120_000 },
    });
  });

  it('prints a table', async () => {
    expect(await run('metrics', ...RANGE)).toMatch(/^2030-03-04 +3 +3 +1$/m);
  });

  it('prints CSV, by day or by month', async () => {
    const byMonth = [...RANGE, '--interval', 'month', '--format', 'csv'];

    expect(await run('metrics', ...byMonth)).toContain('series,2030-03-01,activeUsers,4\r\n');
    expect(await run('metrics', ...byMonth, '--only', 'choices')).toBe(
      'choice,count\r\nkeepMine,1\r\n',
    );
    expect((await metrics(...RANGE, '--interval', 'day')).series).toHaveLength(14);
  });

  it('says when the last period is not over', async () => {
    expect(await run('metrics')).toContain('The last week is not complete');
    expect(await run('metrics', ...RANGE)).not.toContain('not complete');
  });

  it('gives up a replay that takes too long, and says what to use', async () => {
    const slow = jest.spyOn(clock, 'now').mockImplementation(() => (clock.time += 300_000));
    const before = clock.time;
    const { stderr } = await handz(node, ['metrics', ...RANGE]);
    slow.mockRestore();
    clock.time = before;

    expect(stderr).toContain('handz replay');
  });

  it.each([
    [['metrics', '--from', '03/04/2030'], 'must be a date'],
    [['metrics', '--from', '2030-03-04', '--to', '2030-03-01'], 'start before it ends'],
    [['metrics', '--from', '2020-01-01', '--interval', 'day'], 'more than 400 periods'],
    [['events', 'export', '--to', '2030-02-30'], 'must be a date'],
    [['events', 'export', '--after', '7'], 'INVALID_CURSOR'],
  ])('refuses %j', async (args, reason) => {
    expect(await handz(node, args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(reason),
    });
  });
});

describe('handz events export', () => {
  it('goes on after any record, and selects by type and time', async () => {
    const all = lines(await run('events', 'export'));
    expect(all.map((line) => JSON.parse(line))).toEqual(await node.feed({ part: 'all' }));

    for (const at of [3, all.length - 3]) {
      const rest = await run('events', 'export', '--after', JSON.parse(all[at]).position);
      expect(lines(rest)).toEqual(all.slice(at + 1));
    }
    expect(
      lines(await run('events', 'export', '--type', 'account_created', ...RANGE)),
    ).toHaveLength(3);
  });

  it.each(['jsonl', 'csv'])('resumes a %s file that was cut inside a line', async (format) => {
    const whole = await run('events', 'export', '--format', format);
    const out = file(`cut.${format}`);
    writeFileSync(out, whole.slice(0, -700));

    expect((await handz(node, ['events', 'export', '--out', out])).code).toBe(2);
    await run('events', 'export', '--out', out, '--resume');
    expect(readFileSync(out, 'utf8')).toBe(whole);
  });

  it('stops rather than double the records of another export to the same file', async () => {
    const out = file('timer.jsonl');
    const [slow, next] = [await exportFile(out, '{'), await exportFile(out, '{')];
    await slow.write('{}\n');

    await expect(next.write('{}\n')).rejects.toThrow('Something else is writing');
    await slow.write('{}\n');
    await Promise.all([slow.close(), next.close()]);
    expect(readFileSync(out, 'utf8')).toBe('{}\n{}\n');
  });

  it('keeps a position as text in a spreadsheet', async () => {
    expect(lines(await run('events', 'export', '--format', 'csv'))[1]).toMatch(
      /,'?[\d-]{19,}\r\n$/,
    );
    expect(await run('events', 'export', '--format', 'csv')).not.toMatch(/,\d{12,}(,|\r)/);
  });

  it('follows new records until it is stopped', async () => {
    const env = { HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN };
    const args = ['events', 'export', '--follow', '--type', 'ACCOUNT_CREATED'];
    const { child, output, exited } = spawnHandz(args, env);
    deployment.onDispose(async () => child.kill());
    await until(() => lines(output.stdout).length === 4, 'the past has been written');
    await node.signUp();
    await until(() => lines(output.stdout).length === 5, 'the new record has been written');
    child.kill('SIGINT');

    expect(await exited).toMatchObject({ code: 0, stderr: '' });
  });
});

describe('an exported file', () => {
  const read = async (content: string | Buffer) => {
    writeFileSync(file('saved'), content);
    const records = [];
    for await (const record of readExport(file('saved'))) records.push(record);
    return records;
  };

  it('reads the same however it was saved', async () => {
    const [json, csv] = [
      await run('events', 'export'),
      await run('events', 'export', '--format', 'csv'),
    ];
    const feed = await node.feed({ part: 'all' });
    const saved = [
      ...[json, csv, gzipSync(json), JSON.stringify(feed, null, 2), `\n> handz\n\n${json}`],
      csv.replaceAll(',UPSERT,', ',Upsert,').replaceAll('gate_shown', 'GATE_SHOWN'),
      json.replaceAll('ACCOUNT_CREATED', 'account_created').replaceAll('GATE_HIT', 'gate_hit'),
      Buffer.from(`\ufeff${json.replaceAll('\n', '\r\n')}`, 'utf16le'),
      `\ufeffMarch\r\n\r\n${csv.replaceAll(',false,', ',FALSE,')},,,\r\n`,
    ];

    for (const content of saved) expect(await read(content)).toEqual(feed);
  });

  it('is refused, with the line, when it is cut short or a spreadsheet has changed a value', async () => {
    const csv = await run('events', 'export', '--format', 'csv');

    await expect(read((await run('events', 'export')).slice(0, 50))).rejects.toThrow(
      'line 1: the record is cut short',
    );
    await expect(read(csv.replace(/2030-03-01T[^,]*/, '3/1/2030'))).rejects.toThrow(
      'line 2: recordedAt is "3/1/2030"',
    );
  });
});

describe('handz replay', () => {
  const example = join(PROJECT_ROOT, 'examples/days-to-first-practice.mjs');
  const replay = (...args: string[]) =>
    runHandz(['replay', ...args], { HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN });

  it('runs the example over the server', async () => {
    const { stdout } = await replay(example, ...RANGE);

    expect(JSON.parse(stdout)).toEqual({ sameDay: 1, withinAWeek: 0, later: 0, never: 2 });
  });

  it('counts each record once in exports that overlap', async () => {
    const csv = await run('events', 'export', '--format', 'csv');
    writeFileSync(file('twice.csv'), csv.repeat(2));
    writeFileSync(file('count.mjs'), 'export const reduce = (count = 0) => count + 1;');

    const { stdout } = await replay(file('count.mjs'), '--file', file('twice.csv'));
    const counts = Object.values<number>(JSON.parse(stdout));
    expect(counts.reduce((sum, count) => sum + count)).toBe(lines(csv).length - 1);
  });

  it('says where a reducer failed, and that a file is out of order', async () => {
    writeFileSync(file('bad.mjs'), '\nexport const reduce = (state) => state.count;');
    writeFileSync(
      file('sorted.jsonl'),
      lines(await run('events', 'export'))
        .reverse()
        .join(''),
    );

    expect((await replay(file('bad.mjs'))).stderr).toMatch(
      /failed in reduce, at event .*\(line 2\)/,
    );
    expect((await replay(example, '--file', file('sorted.jsonl'))).stderr).toContain(
      'Sort the file',
    );
  });
});

describe('handz seed', () => {
  it("adds a history once, apart from real users' figures, and takes it away again", async () => {
    const seed = async () =>
      JSON.parse(await run('seed', '--users', '20', '--days', '80', '--json'));
    const real = await metrics();

    expect((await seed()).users).toBe(20);
    expect(await seed()).toEqual({ users: 0, events: 0 });
    const synthetic = await metrics('--users', 'synthetic');
    expect(synthetic.totals.signups).toBe(20);
    expect(synthetic.totals.creditsSpent).toBeGreaterThan(0);
    expect(await metrics()).toEqual({ ...real, usersLeftOut: 20 });
    const reachable = await deployment.sql(`SELECT FROM handz.users WHERE id::text LIKE '5eed0000%'
      AND (email IS NOT NULL OR password_hash IS NOT NULL OR id IN (SELECT user_id FROM handz.devices))`);
    expect(reachable).toEqual([]);

    expect(await run('seed', '--remove')).toBe('Erasing 20 synthetic users.\n');
    await until(async () => (await metrics()).usersLeftOut === 0, 'they are erased');
    expect(await metrics()).toEqual(real);
    await seed();
    expect(await metrics('--users', 'synthetic')).toEqual(synthetic);
  }, 120_000);
});

describe("the analysts' manual", () => {
  it('has examples that run as written, and print what they show', async () => {
    const pages = ['for-analysts', 'metrics', 'replay', 'feed'].map((page) =>
      readFileSync(join(PROJECT_ROOT, `docs/${page}.md`), 'utf8'),
    );
    const blocks = (kind: string, text: string) =>
      [...text.matchAll(new RegExp(`\`\`\`${kind}\n(.*?)\`\`\``, 'gs'))].map((it) => it[1]);
    const script = ['handz() { node "$MAIN" "$@"; }\n', ...blocks('bash', pages.join(''))];
    const env = {
      ...{ PATH: process.env.PATH, MAIN: join(PROJECT_ROOT, 'dist/src/main.js') },
      ...{ HANDZ_URL: node.url, HANDZ_API_KEY: ADMIN_TOKEN },
    };
    symlinkSync(join(PROJECT_ROOT, 'examples'), file('examples'));
    await run('seed', '--remove');

    const { stdout } = await promisify(execFile)('bash', ['-euc', script.join('')], {
      env,
      cwd: file(''),
    });

    for (const page of pages) expect(blocks('bash', page)).not.toEqual([]);
    for (const shown of blocks('text', pages.join(''))) expect(stdout).toContain(shown);
    expect(readFileSync(file('retention.csv'), 'utf8')).toMatch(/^cohort,size,week0,/);
  }, 120_000);
});
