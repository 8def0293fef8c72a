import { randomUUID } from 'node:crypto';
import { english } from '../../client/src/index.js';
import { spanish } from '../../client/src/languages/es.js';
import { readOutline } from '../../client/src/outline/index.js';
import { HeadStore } from '../../projections/state/head-store.js';
import { mailContent } from '../../src/accounts/email/mail-content.js';
import { phonesOnServer } from '../client/phone.js';
import { ADMIN_TOKEN, PASSWORD } from '../support/api.js';
import { MailServer } from '../support/mail-server.js';
import { create, newFlow, newMove, steps } from '../support/ops.js';
import { hardCoded, usePseudoLocale, visibleText } from '../support/pseudo-locale.js';
import { newLink } from '../support/sharing-ops.js';

const ES = { 'accept-language': 'fr-CH, es-MX;q=0.8, en;q=0.5' };
const FORM = { ...ES, 'content-type': 'application/x-www-form-urlencoded' };

const smtp = new MailServer();
const gym = phonesOnServer(async () => ({ SMTP_URL: (await smtp.start()).url }));
afterAll(() => smtp.stop());
afterEach(() => jest.restoreAllMocks());

const setLocale = (phone, locale) => phone.send(create('settings', { locale }, phone.userId));
const enter = (route, email, headers) =>
  gym.server.ok('POST', `/v1/auth/${route}`, {
    headers,
    json: { email, password: PASSWORD, device: { id: randomUUID() } },
  });
const forgot = (email, headers?) =>
  gym.server.ok('POST', '/v1/auth/forgot-password', { headers, json: { email } });
const pathOf = ({ link }) => link.slice(gym.server.url.length);

describe('an error', () => {
  it('follows Accept-Language, keeps its key, and tells caches so', async () => {
    const [plain, translated] = await Promise.all(
      [{ 'accept-language': ';q=,\u00ff' }, ES].map((headers) =>
        gym.server.call('POST', '/v1/auth/login', { headers, json: { email: 'a@b.example' } }),
      ),
    );

    expect(plain.body.detail).toBe('password is required. device is required.');
    expect(translated.body.detail).toBe('Falta password. Falta device.');
    expect(translated.body.errors[0]).toEqual({
      ...plain.body.errors[0],
      message: 'Falta password.',
      messageKey: 'field.required',
      messageParams: { path: 'password' },
    });
    expect([plain, translated].map(({ headers }) => headers.get('content-language'))).toEqual([
      'en',
      'es',
    ]);
    expect(translated.headers.get('vary')).toMatch(/accept-language/i);
  });

  it("follows the user's setting before the header, unless there is no such language", async () => {
    const phone = await gym.server.signUp();
    const detail = async (headers) =>
      (await phone.call('GET', `/v1/flows/${randomUUID()}`, { headers })).body.detail;

    await setLocale(phone, 'es_AR');
    expect(await detail({ 'accept-language': 'en' })).toBe('No existe ese flujo.');
    await phone.send({ ...create('settings', { locale: 'ar' }, phone.userId), baseRevision: 1 });
    expect([await detail({}), await detail(ES)]).toEqual([
      'There is no such flow.',
      'No existe ese flujo.',
    ]);
  });

  it('is still answered when the setting cannot be read', async () => {
    const phone = await gym.server.signUp();
    jest.spyOn(HeadStore.prototype, 'read').mockRejectedValue(new Error('The log is down.'));

    const { body } = await phone.call('GET', '/v1/sync/pull?limit=x', { headers: ES });

    expect(body.detail).toMatch(/^limit debe ser un número entero/);
  });
});

describe('a push', () => {
  it("reads the user's language only when an op has failed", async () => {
    const phone = await gym.server.signUp();
    // Sending its first mail reads the language too.
    await smtp.take(phone.email, /./);
    await setLocale(phone, 'es');
    const reads = jest.spyOn(HeadStore.prototype, 'read');
    const ownReads = () => reads.mock.calls.filter(([userId]) => userId === phone.userId).length;

    await phone.push([newFlow(), newFlow()]);
    await phone.pull();
    expect(ownReads()).toBe(0);

    expect((await phone.send(newFlow())).error).toEqual({
      code: 'FLOW_CAP_REACHED',
      gate: 'cap',
      message: 'El plan gratuito admite 2 flujos. Elimina uno o mejora tu plan.',
      messageKey: 'gate.flowCap',
      messageParams: { cap: 2 },
    });
    expect(ownReads()).toBe(1);
  });
});

it('gives every language the same cacheable catalog', async () => {
  const [plain, translated] = await Promise.all(
    [{}, ES].map((headers) => gym.server.call('GET', '/v1/catalog/pull', { headers })),
  );

  expect(translated.text).toBe(plain.text);
  expect(translated.headers.get('vary')).not.toMatch(/language/i);
});

describe('mail', () => {
  it('is in the language of the latest sign-in, and not of whoever asks for a reset', async () => {
    const email = `${randomUUID()}@example.com`;

    await enter('signup', email, ES);
    const first = await smtp.take(email, /./);
    await enter('login', email, { 'accept-language': 'en-GB' });
    await forgot(email, ES);

    expect(first.subject).toBe('Confirma tu correo en Handz');
    expect(first.html).toContain('<html lang="es">');
    expect((await smtp.take(email, /./)).subject).toBe('Reset your Handz password');
  });

  it("follows the user's setting, and its page follows the browser", async () => {
    const phone = await gym.server.signUp();
    await setLocale(phone, 'es');

    await forgot(phone.email);
    const mail = await smtp.take(phone.email, /^Restablece/);
    const page = await gym.server.call('GET', pathOf(mail), { headers: ES });

    expect(mail.text).toContain('durante 60 minutos');
    expect(page.text).toMatch(/<html lang="es">[^]*<h1>Elige una contraseña nueva<\/h1>/);
    expect(page.headers.get('content-language')).toBe('es');
  });
});

describe('the client', () => {
  it('sends its language, and words statuses, outlines and its own errors in it', async () => {
    const phone = await gym.guest({}, { language: spanish }).signUp();
    const { flows, moves, language } = phone.client;
    const nodes = [{ id: 'n0', moveId: (await moves.save({ name: 'Jab' })).id }];
    const flow = await flows.save({ name: 'Counter', nodes, edges: [], rootNodeId: 'n0' });

    const { items, messages } = await readOutline(phone.client, flow.id);

    expect([items[0].name, messages[0].text, language.status(flow.status)]).toEqual([
      'Ruta 1',
      'Todavía no hay nada después de «Jab».',
      'Guardado en el dispositivo',
    ]);
    expect(language.conflictLabel({ ...flow, data: { conflictOf: flow.id } })).toBe(
      'Copia en conflicto',
    );
    expect(await moves.save({ name: '' }).catch(language.error)).toBe(
      'payload.name debe ser un texto de entre 1 y 200 caracteres.',
    );
    expect((await smtp.take(phone.email, /./)).subject).toMatch(/^Confirma/);
  });

  it('words a stored rejection in a language that was chosen after a restart', async () => {
    const phone = await gym.guest({}, { language: english }).signUp();
    for (const name of ['A', 'B', 'C'])
      await phone.client.flows.save({ name, nodes: [], edges: [] });
    await phone.sync();
    await phone.restart();
    const { language, setAside } = phone.client;
    const [{ error }] = await setAside.get();

    expect(language.error(error)).toMatch(/^The Free plan holds 2 flows/);
    language.set(spanish);
    expect([error, ...phone.status.blockingErrors].map(language.error)).toEqual(
      Array(2).fill('El plan gratuito admite 2 flujos. Elimina uno o mejora tu plan.'),
    );
  });

  it('refuses a tag in place of a language, and says where to get one', () => {
    expect(() => gym.guest().client.language.set('es' as never)).toThrow('handz-sync-client/es');
  });
});

describe('in a pseudo-locale', () => {
  usePseudoLocale();

  it('no route answers a wrong request with a hard-coded word, or with a 500', async () => {
    const { paths, components } = await gym.server.ok('GET', '/openapi.json');
    const answers = [];
    let phone = await gym.server.signUpVerified('pro');
    for (const [pattern, methods] of Object.entries<object>(paths)) {
      for (const [method, { parameters = [], requestBody }] of Object.entries(methods)) {
        const dto = /\w+$/.exec(requestBody?.content['application/json']?.schema.$ref ?? '')?.[0];
        const fields = Object.keys(components.schemas[dto]?.properties ?? {});
        const wrong = (names, value) => Object.fromEntries(names.map((name) => [name, value]));
        const query = wrong(
          parameters.map(({ name }) => name),
          '\0,?',
        );
        const bodies = [{}, wrong(fields, '\0'), wrong(fields, [-1])];
        for (const json of ['get', 'head'].includes(method) ? [undefined] : bodies) {
          const token = pattern.includes('/admin/') ? ADMIN_TOKEN : phone.token;
          const path = pattern.replace(/{\w+}/g, randomUUID());
          const options = { token, json, query, headers: ES };
          answers.push({
            pattern,
            ...(await gym.server.call(method.toUpperCase(), path, options)),
          });
          // Some routes end the session.
          if (answers.at(-1).status === 204) phone = await gym.server.signUpVerified('pro');
        }
      }
    }

    const refusals = answers.filter(({ status }) => status >= 400);
    const found = refusals.flatMap(({ pattern, body, text }) => {
      const texts = body
        ? [body.detail, ...(body.errors ?? []).map((it) => it.message)]
        : [visibleText(text)];
      return texts.filter((it) => hardCoded(it).length > 0).map((it) => `${pattern}: ${it}`);
    });
    expect(refusals.length).toBeGreaterThan(80);
    expect(found).toEqual([]);
    expect(refusals.filter(({ status }) => status === 500)).toEqual([]);
  });

  it.each(['verifyEmail', 'resetPassword', 'passwordChanged', 'appleLinked', 'googleLinked'])(
    'the mail %s has no hard-coded word',
    (kind) => {
      const link = kind.endsWith('ed') ? undefined : 'https://sync.example.com/a';
      const { subject, text, html } = mailContent(kind as never, 'sam@example.com', link, 'es');

      expect(subject).toMatch(/^⟦.*⟧$/);
      expect([text, visibleText(html)].flatMap(hardCoded)).toEqual([]);
    },
  );

  it('no page that a link opens has a hard-coded word', async () => {
    const { email } = await gym.server.signUp();
    const verify = pathOf(await smtp.take(email, /^Confirm/));
    await forgot(email);
    const reset = pathOf(await smtp.take(email, /^Reset/));
    const pages = [];

    for (const [path, body] of [
      [verify],
      [verify, ''],
      [verify],
      [reset],
      [reset, 'password=a&repeat=b'],
      [reset, 'password=a&repeat=a'],
      [reset, 'x'.repeat(40_000)],
      [reset, 'password=roll+and+pivot&repeat=roll+and+pivot'],
    ]) {
      const method = body === undefined ? 'GET' : 'POST';
      pages.push(await gym.server.call(method, path, { body, headers: FORM }));
    }

    expect(pages.map(({ status }) => status)).toEqual([200, 200, 400, 200, 400, 400, 413, 200]);
    expect(pages.flatMap(({ text }) => hardCoded(visibleText(text)))).toEqual([]);
  });

  it("a shared flow's page has no hard-coded word, whatever the flow holds", async () => {
    const phone = await gym.server.signUpVerified('pro');
    // Users' own text is digits, which are no words.
    const [named, blank] = [
      newMove({ name: '1', notes: '2', tags: ['3'] }),
      newMove({ name: '\u200b' }),
    ];
    const edge = (from, to) => ({ id: from + to, from, to, label: '4' });
    const nodes = steps(named, blank, named);
    const edges = [edge('n0', 'n1'), edge('n1', 'n0'), edge('n1', 'n2')];
    const flows = [newFlow({ name: '5', nodes, edges, rootNodeId: 'n0' }), newFlow({ name: '6' })];
    await phone.push([named, blank, ...flows]);
    const pages = [await gym.server.call('GET', '/s/unknown', { headers: ES })];

    for (const [flow, displayName] of [
      [flows[0], '7'],
      [flows[1], null],
    ] as const) {
      const link = newLink(flow);
      await phone.send(link);
      await phone.call('PATCH', '/v1/account', { json: { displayName } });
      const { token } = (await phone.entity(link)).data;
      pages.push(await gym.server.call('GET', `/s/${token}`, { headers: ES }));
    }

    expect(pages.map(({ status }) => status)).toEqual([404, 200, 200]);
    expect(pages.flatMap(({ text }) => hardCoded(visibleText(text)))).toEqual([]);
  });

  it('an outline has no hard-coded word', async () => {
    const phone = await gym.server.signUp();
    const move = newMove();
    const flow = newFlow({ nodes: steps(move, move), rootNodeId: 'n0' });
    await phone.push([move, flow]);

    const { body } = await phone.call('GET', `/v1/flows/${flow.entityId}/outline`, { headers: ES });
    const texts = [...body.items.map(({ name }) => name), ...body.messages.map(({ text }) => text)];

    expect(texts).toHaveLength(5);
    expect(texts.flatMap(hardCoded)).toEqual([]);
  });
});
