import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../version.js';
import { readSettings } from './read-settings.js';

const projectFile = (path) => readFileSync(join(__dirname, '..', '..', path), 'utf8');

describe('settings', () => {
  it('default to loopback, with limits on, and take an empty value as unset', () => {
    expect(readSettings({ PORT: '', DATABASE_URL: ' ' })).toMatchObject({
      host: '127.0.0.1',
      port: 3000,
      databaseUrl: undefined,
      abuseLimits: true,
    });
  });

  it.each([
    ['PORT', '80a'],
    ['PORT', '65536'],
    ['HOST', 'http://localhost'],
    ['DATABASE_URL', 'mysql://user:hunter2@localhost/db'],
    ['EVENTSTORE_URL', 'http://user:hunter2@localhost'],
    ['EVENTSTORE_NAMESPACE', 'My-Log'],
    ['HANDZ_ADMIN_TOKEN', 'hunter2'],
    ['HANDZ_SECRET', 'hunter2'],
    ['HANDZ_ABUSE_LIMITS', 'false'],
    ['HANDZ_LOG_LEVEL', 'loud'],
    ['HANDZ_TRUSTED_PROXIES', '10.0.0.0/33'],
    ['HANDZ_CORS_ORIGINS', 'https://app.example/path'],
    ['HANDZ_PUBLIC_URL', 'sync.example.com'],
    ['HANDZ_MAIL_FROM', 'Handz'],
    ['SMTP_URL', 'http://user:hunter2@localhost'],
    ['SMTP_URL', 'smtp://user:12/hunter2@localhost'],
    ['APPLE_SIGN_IN_CLIENT_IDS', 'one two'],
    ['APPLE_SIGN_IN_KEY_FILE', __filename],
    ['GOOGLE_SIGN_IN_KEYS_URL', 'http://keys.example'],
    ['HANDZ_PRODUCT_VALUES', '{"freeFlowCap": -1}'],
    ['HANDZ_PRODUCT_VALUES', '{"freeFlows": 3}'],
  ])('refuse %s=%s in one line that names it and repeats no secret', (name, value) => {
    expect(() => readSettings({ [name]: value })).toThrow(
      new RegExp(`^${name} must (?!.*hunter2).*\\.$`),
    );
  });

  it('override product values, and lift only the soft caps with the abuse limits', () => {
    const env = { HANDZ_PRODUCT_VALUES: '{"freeFlowCap": 5}', HANDZ_ABUSE_LIMITS: 'off' };

    expect(readSettings(env).productValues).toMatchObject({
      freeFlowCap: 5,
      moveSoftCap: Infinity,
      trialDays: 7,
    });
  });
});

it("reports the package's version", () => {
  expect(VERSION).toBe(JSON.parse(projectFile('package.json')).version);
});
