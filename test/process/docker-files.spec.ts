// No Docker engine runs in CI, so these read the files. docs/deployment.md says what that leaves out.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { readSettings } from '../../src/settings/read-settings.js';
import { PROJECT_ROOT } from '../support/server-process.js';

const read = (path: string) => readFileSync(join(PROJECT_ROOT, path), 'utf8');

const PINNED = /:\d+\.\d+(\.\d+)?(-[a-z-]+)?$/;

const instructions = read('docker/Dockerfile')
  .replaceAll('\\\n', ' ')
  .split('\n')
  .filter((line) => /^[A-Z]/.test(line))
  .map((line) => line.split(/\s+/));
const lastStage = instructions.slice(instructions.findLastIndex(([word]) => word === 'FROM'));
const argumentsOf = (word: string, among = instructions) =>
  among.filter(([first]) => first === word).map(([, ...rest]) => rest);
const copied = argumentsOf('COPY')
  .filter(([first]) => !first.startsWith('--from'))
  .flatMap((paths) => paths.slice(0, -1));

const compose = parse(read('docker/compose.yaml'), { merge: true });
const services = Object.entries(compose.services as Record<string, ReturnType<typeof parse>>);

describe('the Dockerfile', () => {
  it('builds in one stage, and runs in another as an ordinary user', () => {
    const images = argumentsOf('FROM').map(([image]) => image);
    expect(images).toEqual([expect.stringMatching(/^node:\d+\.\d+\.\d+-/), images[0]]);
    expect(argumentsOf('USER', lastStage)).toEqual([['1000:1000']]);
  });

  it('copies only what exists, and what .dockerignore lets through', () => {
    const [everything, ...exceptions] = read('.dockerignore').match(/^[^#\n].*/gm)!;
    expect(everything).toBe('*');
    for (const path of copied) {
      expect([path, existsSync(join(PROJECT_ROOT, path))]).toEqual([path, true]);
      expect(exceptions).toContain(`!${path}`);
    }
  });

  it('copies every folder that the compiler reads, and starts the handz command', () => {
    expect(copied).toEqual(expect.arrayContaining(JSON.parse(read('tsconfig.json')).include));
    const entryPoint = JSON.parse(argumentsOf('ENTRYPOINT', lastStage)[0].join(' '));
    expect(entryPoint).toEqual(['node', `/app/${JSON.parse(read('package.json')).bin.handz}`]);
  });
});

describe('the compose file', () => {
  it('has the five services, each pinned or built here, and each with a health check', () => {
    expect(Object.keys(compose.services)).toEqual([
      'api',
      'worker',
      'postgres',
      'eventstore',
      'kafka',
    ]);
    expect(argumentsOf('HEALTHCHECK', lastStage)[0].join(' ')).toContain('/health/ready');
    for (const [, { build, image, healthcheck }] of services) {
      if (build) {
        expect(existsSync(join(PROJECT_ROOT, 'docker', build.context, build.dockerfile))).toBe(
          true,
        );
      } else {
        expect(image).toMatch(PINNED);
        expect(healthcheck.test[0]).toBe('CMD');
      }
    }
  });

  it("keeps each service's data in a declared volume, and publishes ports on loopback only", () => {
    for (const [, { volumes, ports = [] }] of services) {
      expect(volumes).not.toEqual([]);
      for (const volume of volumes.filter((it) => !it.endsWith(':ro')))
        expect(compose.volumes).toHaveProperty([volume.split(':')[0]]);
      for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:\d+:\d+$/);
    }
  });

  it('has no default for any secret', () => {
    const settings = services.flatMap(([, { environment }]) => Object.entries<string>(environment));
    const secrets = settings.filter(([name]) => /PASSWORD|SECRET|TOKEN/.test(name));
    expect(secrets).not.toEqual([]);
    for (const [, value] of secrets) expect(value).toMatch(/^\$\{\w+:(\?[^}]+|-)\}$/);
    for (const [, value] of settings) expect(value).not.toMatch(/\/\/[^/@]*:[^/@]*@/);
  });

  it.each(['api', 'worker'])(
    'gives the %s settings that it accepts, naming the other services',
    (role) => {
      const { command, environment } = compose.services[role];
      const secret = 'a-secret-from-the-env-file';
      const fill = (value: string) =>
        value.replace(/\$\{\w+:\?.*\}/, secret).replace(/\$\{\w+:-\}/, '');
      const env = Object.fromEntries([
        ...argumentsOf('ENV', lastStage).flatMap((pairs) => pairs.map((pair) => pair.split('='))),
        ...Object.entries<string>(environment).map(([name, value]) => [name, fill(value)]),
      ]);

      expect(command).toEqual(['serve', '--role', role]);
      const settings = readSettings(env);
      expect(settings).toMatchObject({ host: '0.0.0.0', port: 3000, adminToken: secret, secret });
      expect(new URL(settings.databaseUrl!).hostname).toBe('postgres');
      expect(new URL(settings.eventStore!.url).hostname).toBe('eventstore');
      expect(compose.services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain(
        `//${settings.kafka!.brokers[0]},`,
      );
    },
  );
});
