import { randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PASSWORD } from '../support/api.js';
import { axeViolations, describeWithBrowser } from '../support/browser.js';
import { sharedDeployment } from '../support/deployment.js';
import { parseMail } from '../support/mail-server.js';
import { newFlow, newMove } from '../support/ops.js';
import { COUNTERS, sharedSketch } from '../support/sample-flows.js';
import { newLink } from '../support/sharing-ops.js';
import { until } from '../support/until.js';

const PHONE = { viewport: { width: 320, height: 640 } };
const MARKUP = `"'></title></style></text></svg><img src=x onerror=alert(1)>{name}&lt;`;
const HOSTILE = `${MARKUP}\u202e${'W'.repeat(60)}Z${'\u0301'.repeat(40)}\u0000`;

describeWithBrowser('pages in a browser', (open) => {
  const deployment = sharedDeployment();
  let node, coach;
  const overflows = (page) => page.evaluate('document.documentElement.scrollWidth > innerWidth');

  async function publish({ flow, moves }) {
    const ops = new Map(moves.map(({ id, ...move }) => [id, newMove(move)]));
    const nodes = flow.nodes.map((it) => ({
      ...it,
      moveId: (ops.get(it.moveId) as never)['entityId'],
    }));
    const saved = newFlow({ ...flow, nodes });
    const link = newLink(saved);
    await coach.push([...ops.values(), saved, link]);
    return `${node.url}/s/${(await coach.entity(link)).data.token}`;
  }

  const mailedLink = (path, email) =>
    until(async () => {
      const folder = join(deployment.env.HANDZ_DATA_DIR, 'outbox');
      for (const name of await readdir(folder)) {
        const raw = await readFile(join(folder, name));
        const link = new RegExp(`http\\S+${path}\\S+`).exec((await parseMail(raw)).text ?? '');
        if (link && raw.includes(email)) return link[0];
      }
    }, 'the mail is written');

  beforeAll(async () => {
    node = await deployment.start();
    coach = await node.signUpVerified('pro');
  });

  it('shows a shared flow on a phone without JavaScript, in its language', async () => {
    const url = await publish(sharedSketch(COUNTERS));

    const page = await open(url, { ...PHONE, javaScriptEnabled: false, locale: 'es-MX' });

    const appLink = await page.getByRole('link', { name: 'Abrir en Handz' }).getAttribute('href');
    expect(appLink).toBe(`handz://link?token=${url.slice(-32)}`);
    expect(await page.locator('#drawing .step').count()).toBe(7);
    expect(await page.locator('ol > li').last().innerText()).toMatch(/Volver a 1: .Jab/);
    expect([await overflows(page), page.errors]).toEqual([false, []]);
  });

  it('passes axe with hostile text in every field, light and dark, and keeps it text', async () => {
    const json = { displayName: '<b>"Co" {x}</b>\u05d0' };
    await node.ok('PATCH', '/v1/account', { token: coach.token, json });
    const { flow, moves } = sharedSketch(COUNTERS);
    const links = [`https://a.example/"onclick="alert(1)"><img/src=x>${'w'.repeat(200)}`];
    const fields = { name: HOSTILE, notes: HOSTILE, tags: [HOSTILE, ' '], links };
    const url = await publish({
      flow: {
        ...flow,
        ...fields,
        edges: flow.edges.map((it) => ({ ...it, label: HOSTILE, notes: HOSTILE })),
      },
      moves: moves.map((move, at) => ({
        ...move,
        ...fields,
        ...(at === 1 && { name: '\u200b ' }),
      })),
    });

    const page = await open(url, PHONE);

    expect(await axeViolations(page)).toEqual([]);
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.setViewportSize({ width: 1280, height: 800 });
    expect(await axeViolations(page)).toEqual([]);
    await page.setViewportSize(PHONE.viewport);
    expect(await page.textContent('h1')).toContain(MARKUP);
    expect(await page.textContent('.hint')).toContain(json.displayName);
    expect(await page.locator('img, b, script, [onclick]').count()).toBe(0);
    expect([await overflows(page), page.errors]).toEqual([false, []]);
  });

  it('runs no script, even if one got in', async () => {
    const page = await open(await publish({ flow: { nodes: [] }, moves: [] }));
    expect(await axeViolations(page)).toEqual([]);

    await page.evaluate(`document.body.append(
      Object.assign(document.createElement('script'), { text: 'window.ran = true' }))`);

    expect(await page.evaluate('window.ran')).toBeUndefined();
  });

  it.each(['/s/unknown', '/account/verify-email?token=wrong'])(
    'passes axe for %s',
    async (path) => {
      const page = await open(node.url + path, PHONE);

      expect(await page.textContent('h1')).toMatch(/^This link/);
      expect(await axeViolations(page)).toEqual([]);
    },
  );

  it('passes axe on each account page, for an address full of markup', async () => {
    const domain = `${randomUUID()}.example.com`;
    const email = `a'&lt{b}${'w'.repeat(50)}@${domain}`;
    const json = { email, password: PASSWORD, device: { id: randomUUID() } };
    await node.ok('POST', '/v1/auth/signup', { json });
    const page = await open(await mailedLink('verify-email', domain), PHONE);
    const seen: unknown[] = [];
    const check = async (heading) => {
      await page.getByRole('heading', { name: heading }).waitFor();
      seen.push(...(await axeViolations(page)), await overflows(page));
    };
    const choose = async (password, repeat) => {
      await page.fill('[name=password]', password);
      await page.fill('[name=repeat]', repeat);
      await Promise.all([page.waitForEvent('load'), page.click('button')]);
    };

    await check('Confirm your email');
    await page.click('button');
    await check('Your email is confirmed');
    await node.ok('POST', '/v1/auth/forgot-password', { json: { email } });
    await page.goto(await mailedLink('reset-password', domain));
    await page.emulateMedia({ colorScheme: 'dark' });
    await check('Choose a new password');
    await choose(MARKUP, 'something else');
    await check('Choose a new password');
    await choose(MARKUP, MARKUP);
    await check('Your password is changed');

    expect(seen).toEqual([false, false, false, false, false]);
  });
});
