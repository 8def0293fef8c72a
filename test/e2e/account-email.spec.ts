import { randomUUID } from 'node:crypto';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { auth, isSignedIn, outcome, tryLogin, trySignup } from '../support/account-calls.js';
import { PASSWORD } from '../support/api.js';
import { sharedDeployment } from '../support/deployment.js';
import { MailServer, parseMail } from '../support/mail-server.js';
import { upTo } from '../support/records.js';
import { until } from '../support/until.js';

const NEW_PASSWORD = 'bob & weave +1 é';

const deployment = sharedDeployment();
const smtp = new MailServer();
let node, worker;

const startWorker = (env = {}) => deployment.start('worker', { SMTP_URL: smtp.url, ...env });
const queueIsEmpty = () =>
  until(
    async () => (await deployment.sql('SELECT FROM handz.mail_queue')).length === 0,
    'no mail waits',
  );
const resetMail = async ({ email }) => {
  await auth(node, 'forgot-password', { email });
  return smtp.take(email, /^Reset/);
};
const reset = async (token, password = NEW_PASSWORD) =>
  outcome(await auth(node, 'reset-password', { token, password }));
const open = (link, form?) => {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  const options = form && { body: String(new URLSearchParams(form)), headers };
  return node.call(form ? 'POST' : 'GET', link.slice(node.url.length), options);
};
const isVerified = async (phone) => (await phone.get('/v1/account')).emailVerified;

beforeAll(async () => {
  await smtp.start();
  node = await deployment.start('api', { HANDZ_TRUSTED_PROXIES: '127.0.0.1' });
  worker = await startWorker();
});
afterAll(() => smtp.stop());

describe('a new password', () => {
  it('is refused when it has under 8 characters, and the answer says so', async () => {
    const { body } = await trySignup(node, 'short@example.com', 'k7#pq2z');

    expect(body.errors).toMatchObject([
      { path: 'password', message: expect.stringMatching(/ 8 /) },
    ]);
  });

  it.each(['Password1', 'ＱＷＥＲＴＹＵＩＯＰ', 'abababab', 'weak@example.com'])(
    'is refused as weak: %s',
    async (password) => {
      expect(outcome(await trySignup(node, 'Weak@example.com', password))).toBe('WEAK_PASSWORD');
    },
  );
});

describe('verification', () => {
  it('lets a new user in, unverified until the button on the mailed page is pressed', async () => {
    const phone = await node.signUp();
    const { link, html } = await smtp.take(phone.email, /^Confirm/);

    const page = await open(link);
    expect(html).toContain(`href="${link}"`);
    expect(page.headers.get('referrer-policy')).toBe('no-referrer');
    expect(await isVerified(phone)).toBe(false);

    expect((await open(link, {})).text).toContain('Your email is confirmed');
    expect(await isVerified(phone)).toBe(true);
    expect((await open(link)).text).toContain('no longer works');
  });

  it('lets a link expire after a day, and sends another when asked', async () => {
    const phone = await node.signUp();
    const first = await smtp.take(phone.email, /^Confirm/);
    await queueIsEmpty();
    deployment.clock.advance({ days: 1 });
    await phone.refresh();

    expect(outcome(await auth(node, 'verify-email', { token: first.token }))).toBe('INVALID_LINK');
    await phone.call('POST', '/v1/auth/resend-verification');

    const { token } = await smtp.take(phone.email, /^Confirm/);
    expect(await reset(token)).toBe('INVALID_LINK');
    expect(outcome(await auth(node, 'verify-email', { token }))).toBe(204);
  });

  it('can be granted by an admin', async () => {
    expect(await isVerified(await node.signUpVerified())).toBe(true);
    await expect(node.admin('POST', `/users/${randomUUID()}/verify-email`)).rejects.toThrow('404');
  });

  it('shows an address as text, and a page for a link that has lost its token', async () => {
    const email = "o'neil&lt@example.com";
    await trySignup(node, email);

    expect((await open((await smtp.take(email, /^Confirm/)).link)).text).toContain(
      'o&#39;neil&#38;lt@',
    );
    const { status, headers } = await node.call('GET', '/account/verify-email');
    expect([status, headers.get('content-type')]).toEqual([400, 'text/html; charset=utf-8']);
  });
});

describe('a forgotten password', () => {
  it('is answered and limited alike for a known and an unknown address', async () => {
    const { email } = await node.signUp();
    const ask = async (email) => {
      const answers = [];
      while (answers.length < 4) answers.push(await auth(node, 'forgot-password', { email }));
      return answers.map(({ status, text }) => [status, text]);
    };

    const known = await ask(` ${email.toUpperCase()} `);

    expect(known.map(([status]) => status)).toEqual([202, 202, 202, 429]);
    expect(await ask('nobody@example.com')).toEqual(known);
    await queueIsEmpty();
    expect(smtp.offered.filter((to) => to === email)).toHaveLength(4);
    expect(smtp.offered).not.toContain('nobody@example.com');
  });

  it('is replaced on the mailed page, which ends every session and tells the owner', async () => {
    const phone = await node.signUp();
    const { link } = await resetMail(phone);
    const submit = async (password, repeat = password) =>
      (await open(link, { password, repeat })).text;

    expect(await submit('short')).toContain('Password must be at least 8 characters.');
    expect(await submit('iloveyou')).toContain('too easy to guess');
    expect(await submit(NEW_PASSWORD, 'a slip of the thumb')).toContain('not the same');
    expect(await submit(NEW_PASSWORD)).toContain('Your password is changed');

    expect(await isSignedIn(node, phone.token)).toBe(false);
    expect(outcome(await tryLogin(node, phone.email))).toBe('INVALID_CREDENTIALS');
    expect(outcome(await tryLogin(node, phone.email, NEW_PASSWORD))).toBe(200);
    await smtp.take(phone.email, /was changed/);
  });

  it('has links that work once between them, and are in no row and no log', async () => {
    const phone = await node.signUp();
    const [{ token }, second] = await Promise.all([resetMail(phone), resetMail(phone)]);
    const rows = await deployment.sql('SELECT * FROM handz.link_tokens');

    const answers = await Promise.all([reset(token), reset(token), reset(second.token)]);

    expect(answers.sort()).toEqual([204, 'INVALID_LINK', 'INVALID_LINK']);
    expect(JSON.stringify([rows, node.logged, worker.logged])).not.toContain(token);
  });

  it('has a link that expires after an hour', async () => {
    const { token } = await resetMail(await node.signUp());
    await queueIsEmpty();

    deployment.clock.advance({ seconds: 3_600 });

    expect(await reset(token)).toBe('INVALID_LINK');
  });

  it.each(['the app', 'the page'])(
    'in %s lets the owner in on new devices while a stranger keeps the login throttled',
    async (place) => {
      const { email } = await node.signUp();
      const guess = async () => {
        const json = { email, password: 'a guess', device: { id: randomUUID() } };
        const headers = { 'x-forwarded-for': '192.0.2.7' };
        return outcome(await node.call('POST', '/v1/auth/login', { json, headers }));
      };
      const logIn = async () => outcome(await tryLogin(node, email, NEW_PASSWORD));
      await Promise.all(upTo(5).map(guess));
      expect(outcome(await tryLogin(node, email))).toBe('LOGIN_THROTTLED');

      const { token, link } = await resetMail({ email });
      if (place === 'the app') await reset(token);
      else await open(link, { password: NEW_PASSWORD, repeat: NEW_PASSWORD });
      await Promise.all(upTo(5).map(guess));

      expect([await logIn(), await logIn(), await guess()]).toEqual([200, 200, 'LOGIN_THROTTLED']);
    },
  );

  it("still throttles guesses from the owner's own network", async () => {
    const { email } = await node.signUp();
    await reset((await resetMail({ email })).token);

    await Promise.all(upTo(5).map(() => tryLogin(node, email, 'a guess')));

    expect(outcome(await tryLogin(node, email, NEW_PASSWORD))).toBe('LOGIN_THROTTLED');
  });
});

describe('a change of password', () => {
  const change = async (device, fields = {}) => {
    const json = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD, ...fields };
    return outcome(await device.call('POST', '/v1/auth/change-password', { json }));
  };

  it('needs the old one, and ends the other sessions and any reset link', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);
    const { token } = await resetMail(phone);

    expect(await change(phone, { currentPassword: 'a guess' })).toBe('WRONG_PASSWORD');
    expect(await change(phone, { newPassword: 'football' })).toBe('WEAK_PASSWORD');
    expect(await change(phone)).toBe(204);

    expect(await isSignedIn(node, phone.token)).toBe(true);
    expect(await isSignedIn(node, tablet.token)).toBe(false);
    expect(await reset(token)).toBe('INVALID_LINK');
    expect(outcome(await tryLogin(node, phone.email, NEW_PASSWORD))).toBe(200);
  });

  it('leaves other devices logged in when asked to', async () => {
    const phone = await node.signUp();
    const tablet = await node.logIn(phone);

    expect(await change(phone, { keepOtherSessions: true })).toBe(204);

    expect(await isSignedIn(node, tablet.token)).toBe(true);
  });
});

describe('mail', () => {
  const failures = (what) =>
    worker.logged.filter((line) => line.includes(`mail not sent; ${what}`));
  beforeEach(queueIsEmpty);
  afterEach(() => (smtp.answer = 'accept'));

  it('is sent later when the server is failing, and no address reaches the log', async () => {
    smtp.answer = 451;
    const { email } = await node.signUp();
    await until(() => failures('retrying').length, 'the first try has failed');

    smtp.answer = 'accept';
    deployment.clock.advance({ seconds: 5 });

    await smtp.take(email, /^Confirm/);
    expect(worker.logged.join()).not.toContain(email);
  });

  it('is dropped when the server refuses the recipient for good', async () => {
    smtp.answer = 550;
    await node.signUp();

    await queueIsEmpty();

    expect(failures('given up')).toHaveLength(1);
  });

  it('holds up no signup when the server stalls, and is taken over from a worker that hangs', async () => {
    smtp.answer = 'stall';
    const { email } = await node.signUp();
    await until(() => smtp.offered.includes(email), 'the worker is stuck');

    smtp.answer = 'accept';
    const other = await startWorker({ HANDZ_PUBLIC_URL: 'https://sync.example.com/handz/' });
    deployment.clock.advance({ seconds: 120 });

    const { link, from } = await smtp.take(email, /^Confirm/);
    expect(link).toMatch(/^https:\/\/sync.example.com\/handz\/account\/verify-email\?token=/);
    expect(from).toEqual({ name: 'Handz', address: 'no-reply@sync.example.com' });
    await queueIsEmpty();
    await Promise.all([worker.stop(), other.stop()]);
  });

  it('waits for a worker, and with no server set becomes a private file in the data folder', async () => {
    await worker.stop();
    const { email } = await node.signUp();
    const outbox = join(deployment.env.HANDZ_DATA_DIR, 'outbox');

    await deployment.start('worker');

    const name = await until(
      async () => (await readdir(outbox)).find((it) => it.endsWith('.eml')),
      'there is a file',
    );
    const file = await readFile(join(outbox, name));
    const { to, link, token } = await parseMail(file);
    expect(String(file)).toContain(`\r\n${link}\r\n`);
    expect(to[0].address).toBe(email);
    expect((await stat(join(outbox, name))).mode & 0o777).toBe(0o600);
    expect(outcome(await auth(node, 'verify-email', { token }))).toBe(204);
  });
});
