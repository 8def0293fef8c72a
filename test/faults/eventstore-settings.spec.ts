import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LogUnavailableError } from '../../infra/event-log/event-log.js';
import {
  EventStoreEventLog,
  eventStoreUrlProblem,
} from '../../infra/event-log/eventstore/eventstore-event-log.js';
import { StartupError } from '../../infra/startup-error.js';
import { runBackup } from '../../src/backup/archive-jobs.js';
import { readSettings } from '../../src/settings/read-settings.js';
import { makeCertificate } from '../support/eventstore/certificates.js';
import { faultBench, hintsOf, oplogIds, openLog } from '../support/eventstore/fault-bench.js';
import { records } from '../support/records.js';
import { silentLogger } from '../support/silent-logger.js';
import { createTestDatabase } from '../support/test-database.js';
import { until } from '../support/until.js';

describe('EventStoreDB behind TLS', () => {
  const password = 's3cret:@/?é';
  const admin = `admin:${encodeURIComponent(password)}@`;
  const users = [
    { name: 'admin', password, admin: true },
    { name: 'plain', password: 's3cret', admin: false },
  ];
  let folder: string;
  let own: ReturnType<typeof makeCertificate>;
  let other: typeof own;

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'handz-tls-'));
    own = makeCertificate(folder, 'own');
    other = makeCertificate(folder, 'other', 'other.invalid');
  });

  afterAll(() => rmSync(folder, { recursive: true }));

  const urlOf = (login: string, hosts: string[], ca = own, more = '') =>
    `kurrentdb://${login}${hosts.join()}?tlsCAFile=${encodeURIComponent(ca.certFile)}${more}`;

  async function expectAdvice(url: string, advice: RegExp) {
    const log = openLog(url);
    const error = await log.identity().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StartupError);
    expect(error.message).toMatch(advice);
    expect(error.message + JSON.stringify(log.logged)).not.toMatch(/s3cret|\n/);
  }

  it('takes appends, reads and followers with the right certificate and password', async () => {
    const { server, stream } = await faultBench({ nodes: 2, tls: own, users });
    const log = openLog(urlOf(admin, server.addresses));
    const heard = hintsOf(log);
    await log.append(stream, 0, records(0));

    expect(await oplogIds(log, stream)).toEqual([1]);
    await until(() => heard.includes('all'), 'it is subscribed');
  });

  it.each([1, 2])('says at start-up what is wrong with a login to %i nodes', async (nodes) => {
    const { server } = await faultBench({ nodes, tls: own, users });

    await expectAdvice(urlOf('admin:s3cret-not@', server.addresses), /refused the credentials/);
    await expectAdvice(urlOf('plain:s3cret@', server.addresses), /may read \$all/);
    await expectAdvice(urlOf('', server.addresses), /denied access/);
  });

  it('gives a backup or a restore the same advice', async () => {
    const { server } = await faultBench({ tls: own, users });
    const database = await createTestDatabase();
    const EVENTSTORE_URL = urlOf('admin:s3cret-not@', server.addresses);
    const settings = readSettings({ DATABASE_URL: database.url, EVENTSTORE_URL });
    const options = { clock: Date, progress: jest.fn(), signal: new AbortController().signal };

    const backup = runBackup(settings, join(folder, 'backup'), options).finally(database.drop);
    await expect(backup).rejects.toThrow(/refused the credentials/);
  });

  it('is merely unavailable when a login fails after start-up', async () => {
    const { server, stream } = await faultBench({ tls: own, users });
    const log = openLog(urlOf('admin:s3cret-not@', server.addresses));

    await expect(log.head(stream)).rejects.toThrow(LogUnavailableError);
    expect(log.logged).toMatchObject([{ reason: 'credentials' }]);
  });

  it.each([1, 2])('refuses %i nodes with an unknown or misnamed certificate', async (nodes) => {
    const { server } = await faultBench({ nodes, tls: other, users });

    await expectAdvice(urlOf(admin, server.addresses, own), /certificate/);
    await expectAdvice(urlOf(admin, server.addresses, other), /certificate/);
    const unverified = openLog(urlOf(admin, server.addresses, own, '&tlsVerifyCert=false'));
    expect(await unverified.identity()).toMatch(/^eventstore:/);
  });

  it('presents a user certificate', async () => {
    const { server } = await faultBench({ tls: { ...own, clientCa: other.cert }, users });
    const [cert, key] = [other.certFile, other.keyFile].map(encodeURIComponent);
    const url = urlOf(admin, server.addresses, own, `&userCertFile=${cert}&userKeyFile=${key}`);

    expect(await openLog(url).identity()).toMatch(/^eventstore:/);
    await expect(openLog(urlOf(admin, server.addresses)).identity()).rejects.toThrow();
  });

  it('says so when the server has no TLS', async () => {
    const { server } = await faultBench();
    const address = server.addresses[0].replace('127.0.0.1', 'localhost');

    await expectAdvice(urlOf(admin, [address]), /tls=false/);
  });

  it('names a certificate file that cannot be used', () => {
    const file = encodeURIComponent(own.certFile);
    const missing = encodeURIComponent(join(folder, 'missing'));

    expect(() => openLog(`esdb://localhost?tlsCAFile=${missing}`)).toThrow(/tlsCAFile/);
    expect(() => openLog(`esdb://localhost?userCertFile=${file}&userKeyFile=${file}`)).toThrow(
      StartupError,
    );
  });
});

describe("EventStoreDB's settings", () => {
  afterEach(() => jest.restoreAllMocks());

  it.each([
    'esdb://localhost',
    'kurrentdb://localhost:2113/?tls=false',
    'esdb+discover://admin:s3cret@localhost:2113',
    'kurrentdb+discover://admin:a%40b@localhost?keepAliveInterval=10000&TLS=true',
    'kurrentdb://127.0.0.1:1,127.0.0.1:2,127.0.0.1:3?nodePreference=leader',
  ])('accepts %s quietly', (url) => {
    const warn = jest.spyOn(console, 'warn');

    expect(eventStoreUrlProblem(url)).toBeUndefined();
    expect(warn).not.toHaveBeenCalled();
  });

  it.each([
    '',
    'http://admin:s3cret@localhost',
    'esdb://',
    'esdb://s3cret@localhost',
    'esdb://admin:s3cret@x@localhost',
    'esdb://admin:s3cret:more@localhost',
    'esdb://admin:s3cret%@localhost',
    'esdb://admin:s3cret',
    'esdb://admin:s3cret@localhost:99999',
    'esdb://admin:s3cret@localhost/path',
    'esdb://admin:s3cret@localhost?tls=maybe',
    'esdb://admin:s3cret@localhost?ssl=false',
    'esdb://admin:s3cret@localhost?userCertFile=a',
  ])('refuses "%s" without quoting it', (url) => {
    const warn = jest.spyOn(console, 'warn');

    expect(eventStoreUrlProblem(url)).toEqual(expect.not.stringContaining('s3cret'));
    expect(eventStoreUrlProblem(url)).toBeDefined();
    expect(warn).not.toHaveBeenCalled();
  });

  it.each(['', 'a-b', 'Handz', '$x', '1a'])('refuses the namespace "%s"', (namespace) => {
    const settings = { url: 'esdb://localhost', namespace, logger: silentLogger };

    expect(() => new EventStoreEventLog(settings)).toThrow(StartupError);
  });
});
