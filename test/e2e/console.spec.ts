import { execFile } from 'node:child_process';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ADMIN_TOKEN } from '../support/api.js';
import { describeWithBrowser } from '../support/browser.js';
import { confirm, dialogOf, faultsOf, overflowOnAPhone } from '../support/console-tab.js';
import { press, see, signIn, visit } from '../support/console-tab.js';
import { sharedDeployment } from '../support/deployment.js';
import { edit, newFlow } from '../support/ops.js';
import { PROJECT_ROOT } from '../support/server-process.js';
import { until } from '../support/until.js';

const MARKUP = '<img src=x onerror=alert(1)><b>Jab</b>';
const PAGES = [
  'Overview',
  'Metrics',
  'Playground',
  'Users',
  'Devices',
  'Error queue',
  'Notices',
  'Projections',
  'API keys',
  'Audit trail',
];

const deployment = sharedDeployment();
let node, coach;

const statusOf = async (method, path) =>
  (await node.call(method, `/v1/admin${path}`, { token: ADMIN_TOKEN })).status;
const isErased = (userId) =>
  until(
    async () =>
      (await deployment.sql('SELECT FROM handz.users WHERE id = $1', userId)).length === 0,
    'the account is erased',
  );

/** A free user with an edited flow, and a third flow that the plan refused. */
async function userOverTheCap() {
  const user = await node.signUp();
  const flow = newFlow({ name: MARKUP, notes: 'Slip' });
  await user.push([flow, edit(flow, 1, { notes: 'Parry' }), newFlow(), newFlow({ name: 'Third' })]);
  await user.pullAll();
  return user;
}

beforeAll(async () => {
  // Never under `npm test`, which has built it, and where another spec may be copying dist.
  const buildIfStale = `import('./scripts/build.js').then(
    ({ buildIsCurrent }) => buildIsCurrent() || import('./console/build.js'))`;
  await promisify(execFile)(process.execPath, ['-e', buildIfStale], { cwd: PROJECT_ROOT });
  node = await deployment.start();
  coach = await userOverTheCap();
});

describeWithBrowser('the console in a browser', (open) => {
  async function signedIn(token = ADMIN_TOKEN) {
    const tab = await open(`${node.url}/console`, { reducedMotion: 'reduce' });
    await signIn(tab, token);
    await tab.getByRole('navigation').waitFor();
    return tab;
  }

  it('asks for a token, says where it is, and keeps it for one tab until sign-out', async () => {
    const tab = await open(`${node.url}/console/`);
    await see(tab, 'cat data/admin-token');
    await signIn(tab, 'a-guess');
    await see(tab, 'no such token or key');
    expect(await faultsOf(tab)).toEqual([]);

    await signIn(tab, ` ${ADMIN_TOKEN} `);
    await press(tab, 'Use the dark theme');
    await tab.reload();
    await tab.getByRole('button', { name: 'Use the light theme' }).waitFor();
    expect(JSON.stringify([await tab.context().storageState(), tab.url()])).not.toContain(
      ADMIN_TOKEN,
    );

    await press(tab, 'Sign out');
    await tab.reload();
    await see(tab, 'Sign in to the console');
  });

  it('passes axe on every page, fits a phone, and breaks no rule of its policy', async () => {
    await node.admin('POST', '/keys', { name: 'weekly-report', role: 'analyst' });
    await node.admin('POST', '/notices', {
      channel: 'general',
      messageId: MARKUP,
      target: { userId: coach.userId },
      payload: { title: MARKUP },
    });
    const tab = await signedIn();
    expect(await tab.getByRole('navigation').getByRole('link').allInnerTexts()).toEqual(PAGES);

    for (const name of PAGES) {
      await visit(tab, name);
      expect([name, await faultsOf(tab)]).toEqual([name, []]);
      expect([name, await tab.locator('[role=alert], .empty, img').count()]).toEqual([
        name,
        name === 'Playground' ? 1 : 0,
      ]);
      expect([name, await overflowOnAPhone(tab)]).toEqual([name, 0]);
    }
    expect(tab.errors).toEqual([]);
  });

  it('finds a damaged row, and mends it with a rebuild whose progress it shows', async () => {
    await node.caughtUp();
    await deployment.sql(
      `UPDATE handz_read.flows_flows SET search = 'damaged' WHERE search LIKE '%onerror%'`,
    );
    const tab = await signedIn();
    await visit(tab, 'Projections');
    await press(tab, 'Verify flows');
    await see(dialogOf(tab), '1 row differs');
    expect(await tab.locator('del').innerText()).toContain('damaged');
    await tab.keyboard.press('Escape');

    // Paused, so that the rebuild is still under way when the test looks.
    await confirm(tab, 'Pause flows', 'Pause');
    await confirm(tab, 'Rebuild flows', 'Rebuild');
    await tab.getByRole('progressbar', { name: 'Rebuild of flows' }).waitFor();
    expect(await faultsOf(tab)).toEqual([]);
    await press(tab, 'Resume flows');
    await see(tab, 'flows is rebuilt');

    expect(await tab.getByRole('progressbar').count()).toBe(0);
    expect((await coach.get('/v1/flows', { q: 'jab' })).items.map(({ name }) => name)).toContain(
      MARKUP,
    );
  });

  it("tells the playground's story, and then erases its account", async () => {
    const tab = await signedIn();
    const [gym, home] = ['Gym phone', 'Home phone'].map((name) =>
      tab.getByRole('region', { name }),
    );
    const reach = (step) => see(tab.locator('[aria-current=step]'), step);
    const log = tab.getByRole('log');
    await visit(tab, 'Playground');
    await press(tab, 'Start the playground');
    await reach('Go offline');
    const link = await tab.getByRole('link', { name: '@playground.invalid' }).getAttribute('href');
    const userId = link!.split('/').pop();

    for (const phone of [gym, home]) await phone.getByRole('switch').press('Space');
    await reach('Edit on both');
    await press(gym, 'Add Hook');
    await press(home, 'Add Knee');
    await reach('Reconnect one');
    await see(home, 'Saved locally');
    expect(await faultsOf(tab)).toEqual([]);
    expect((await node.admin('GET', `/users/${userId}/log`)).head).toBe(7);

    await gym.getByRole('switch').click();
    await see(log, 'Jab → Cross → Hook');
    await reach('Reconnect the other');
    await home.getByRole('switch').click();
    await see(log, 'Jab → Cross → Knee');
    for (const phone of [gym, home]) await see(phone, 'Edited on two phones');
    expect([await faultsOf(tab), await overflowOnAPhone(tab)]).toEqual([[], 0]);

    await press(gym, 'Keep the second');
    await see(tab, 'Both phones agree');
    await see(log, 'RESOLVE_CONFLICT');
    for (const phone of [gym, home])
      expect(await phone.getByRole('listitem').allTextContents()).toEqual(['Jab', 'Cross', 'Knee']);
    expect(tab.errors).toEqual([]);

    await tab.reload();
    await isErased(userId);
  });

  it('leaves no playground behind when its owner signs out while it starts', async () => {
    const tab = await signedIn();
    const made = new Promise<string>((resolve) => {
      void tab.route('**/v1/admin/playgrounds', async (route) => {
        const response = await route.fetch();
        await press(tab, 'Sign out');
        await route.fulfill({ response });
        resolve((await response.json()).userId);
      });
    });
    await visit(tab, 'Playground');
    await press(tab, 'Start the playground');

    await isErased(await made);
    expect(tab.workers()).toEqual([]);
  });

  it('marks the figures of a week that is not over, and names the year', async () => {
    const tab = await signedIn();
    await visit(tab, 'Metrics');

    await see(tab, 'Dec 2, 2029 to Mar 1, 2030');
    expect(await tab.locator('.heat').allInnerTexts()).toEqual(['100%*']);
    await see(tab, '* That week is not complete');
  });

  it("shows a user's timeline with diffs, their past state, and their text as text", async () => {
    await deployment.sql(
      'UPDATE handz.devices SET name = $1 WHERE user_id = $2',
      'W'.repeat(80),
      coach.userId,
    );
    const tab = await signedIn();
    await visit(tab, 'Users');
    await tab.getByLabel('Email, handle or user id').fill(coach.email);
    await tab.keyboard.press('Enter');
    await tab.locator('summary', { hasText: '#2' }).press('Enter');
    const diff = tab.getByRole('group', { name: 'Change to the flow' });

    expect(await diff.locator('del, ins').first().innerText()).toBe('− notes: "Slip"');
    expect(await diff.locator('ins').innerText()).toBe('+ notes: "Parry"');
    expect([await faultsOf(tab), await overflowOnAPhone(tab)]).toEqual([[], 0]);

    await tab.locator('summary', { hasText: '#1' }).click();
    await press(tab, 'See the state as of #1');
    await dialogOf(tab).getByText(MARKUP).click();
    await see(dialogOf(tab), '"notes": "Slip"');
    expect(await tab.locator('img, b').count()).toBe(0);
  });

  it('re-runs a rejected op once its cause is gone', async () => {
    const user = await userOverTheCap();
    const {
      items: [{ id }],
    } = await until(async () => {
      const queue = await node.admin('GET', `/errors?userId=${user.userId}`);
      return queue.items.length > 0 && queue;
    }, 'the op is in the queue');
    const tab = await signedIn();
    await visit(tab, 'Error queue');
    await press(tab, `Inspect FLOW_CAP_REACHED, entry ${id}`);
    await see(dialogOf(tab), '"name": "Third"');
    await confirm(tab, 'Re-run', 'Re-run');
    await see(dialogOf(tab), 'It is still rejected');

    await node.admin('POST', `/users/${user.userId}/plan`, { plan: 'pro' });
    await press(dialogOf(tab), 'Re-run');
    await see(tab, 'The op was accepted');
    expect((await user.get('/v1/flows')).items).toHaveLength(3);
  });

  it('wipes a device only once that is confirmed, and shows the acknowledgement', async () => {
    const user = await node.signUp();
    const commands = async () =>
      (await node.admin('GET', `/users/${user.userId}/devices/${user.id}/commands`)).items;
    const tab = await signedIn();
    await tab.goto(`${node.url}/console#/users/${user.userId}`);
    await press(tab, 'Manage Unnamed device');
    await press(tab, 'Wipe');
    expect(await faultsOf(tab)).toEqual([]);
    // The focus starts on Cancel, and goes back to the button that asked.
    await tab.keyboard.press('Enter');
    expect([await commands(), await tab.locator(':focus').innerText()]).toEqual([[], 'Wipe']);

    await confirm(tab, 'Wipe', 'Wipe');
    await see(dialogOf(tab), 'Pending');
    const [{ id, kind }] = await commands();
    expect(kind).toBe('wipe');
    await user.call('POST', `/v1/sync/commands/${id}/ack`, { json: { outcome: 'done' } });
    await see(dialogOf(tab), 'Done');
  });

  it('shows a publisher only notices, keeps a refused draft, and ends with the key', async () => {
    const { key } = await node.admin('POST', '/keys', { name: 'news', role: 'publisher' });
    const tab = await signedIn(key);
    expect(await tab.getByRole('navigation').getByRole('link').allInnerTexts()).toEqual([
      'Notices',
    ]);
    await tab.getByRole('button', { name: 'Edit general' }).waitFor();
    await press(tab, 'New notice');
    await tab.getByLabel('Message id').fill('open-mat');
    await tab.getByLabel('User id').fill(coach.userId);
    await tab.getByLabel('Payload').fill('{title: "Open mat"}');
    await press(tab, 'Publish');
    await see(dialogOf(tab), 'The payload cannot be read');
    await tab.getByLabel('Payload').fill('{"title": "Open mat"}');
    await press(tab, 'Publish');
    await see(tab, 'Published to 1 device');
    expect((await coach.get('/v1/notices')).items.at(-1).payload).toEqual({ title: 'Open mat' });

    await tab.goto(`${node.url}/console#/audit`);
    await see(tab, 'A key of the role publisher cannot open this');
    await node.admin('DELETE', '/keys/news');
    await tab.reload();
    await see(tab, 'The server no longer takes your key');
  });

  it('says when the server cannot be reached, and recovers', async () => {
    const tab = await signedIn();
    await tab.route('**/v1/admin/directory', (route) => route.abort());
    await visit(tab, 'Users');
    await see(tab.getByRole('alert'), 'The server cannot be reached');

    await tab.unrouteAll();
    // With no waiting, since the page's own retry may have taken the button away.
    await tab.evaluate(`document.querySelector('[role=alert] button')?.click()`);
    await see(tab, coach.email);
    expect(await tab.getByRole('alert').count()).toBe(0);
  });
});

describe("the console's routes", () => {
  it('serve a page that may load only from this server, and no file but its own', async () => {
    const page = await node.fetch('GET', '/console');
    const script = /src="([^"]+)"/.exec(await page.text())![1];
    const policy = page.headers.get('content-security-policy');
    const sources = policy.split('; ').flatMap((rule) => rule.split(' ').slice(1));

    expect(policy).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
    expect([...new Set(sources)]).toEqual(["'none'", "'self'"]);
    expect((await node.call('GET', script)).headers.get('cache-control')).toContain('immutable');
    expect((await node.call('GET', '/console/assets/..%2Findex.html')).status).toBe(404);
  });

  it('list every user once, a page at a time', async () => {
    await node.signUp();
    const handles = [];
    for (let next = ''; next !== null;) {
      const page = await node.admin('GET', `/directory?limit=1&cursor=${next}`);
      handles.push(...page.items.map(({ handle }) => handle));
      ({ next } = page);
    }
    const stored = await deployment.sql('SELECT handle FROM handz.users ORDER BY handle');

    expect(handles).toEqual(stored.map(({ handle }) => handle));
    expect(await statusOf('GET', '/directory?cursor=%00')).toBe(400);
  });

  it('delete a throwaway account when asked, and never a real one', async () => {
    const { userId } = await node.admin('POST', '/playgrounds');

    expect(await statusOf('DELETE', `/playgrounds/${coach.userId}`)).toBe(404);
    expect(await statusOf('DELETE', `/playgrounds/${userId}`)).toBe(204);
    await isErased(userId);
    expect(await statusOf('GET', `/users/${coach.userId}`)).toBe(200);
  });

  it('send a throwaway account no mail, and delete it after an hour', async () => {
    const { userId, email } = await node.admin('POST', '/playgrounds');
    await node.ok('POST', '/v1/auth/forgot-password', { json: { email } });
    await until(
      async () => (await deployment.sql('SELECT FROM handz.mail_queue')).length === 0,
      'the mail is dealt with',
    );
    const outbox = join(deployment.env.HANDZ_DATA_DIR, 'outbox');
    const mail = await Promise.all(
      (await readdir(outbox)).map((name) => readFile(join(outbox, name), 'utf8')),
    );
    expect([coach.email, email].map((it) => mail.join().includes(it))).toEqual([true, false]);

    deployment.clock.advance({ seconds: 1800 });
    const younger = await node.admin('POST', '/playgrounds');
    deployment.clock.advance({ seconds: 2500 });
    await isErased(userId);
    for (const it of [younger, coach])
      expect(await statusOf('GET', `/users/${it.userId}`)).toBe(200);
  });
});
