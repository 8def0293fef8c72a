import { DEFAULT_PRODUCT_VALUES } from '../product-values.js';
import { LINK_MINUTES } from './account-mail.js';
import { decideLinking } from './linking.js';
import { generatedHandle, initialsOf, parseHandle } from './profile.js';
import { ATTEMPT_MEMORY_MS, decideAttempt, loginThrottle, MAIL_THROTTLE } from './throttle.js';

describe('a throttle', () => {
  const after = (count, now = 0) =>
    decideAttempt(loginThrottle(DEFAULT_PRODUCT_VALUES), { count, lastAt: 0 }, now);

  it('doubles the wait for a login from 30 seconds to 15 minutes', () => {
    const waits = [4, 5, 6, 9, 10, 5_000].map((count) => after(count).waitSeconds);

    expect(waits).toEqual([undefined, 30, 60, 480, 900, 900]);
  });

  it('starts again after a quiet day', () => {
    expect(after(50, ATTEMPT_MEMORY_MS).attempts.count).toBe(1);
  });

  it('never holds back mail for as long as a link lasts', () => {
    expect(MAIL_THROTTLE.longestWaitSeconds).toBeLessThan(LINK_MINUTES.resetPassword * 60);
  });
});

describe('a handle', () => {
  it.each(['ab', 'a'.repeat(21), 'user-483921', 'two words', 'mañana', '\u212Aelvin'])(
    'cannot be %s',
    (typed) => expect(parseHandle(typed)).toBeUndefined(),
  );

  it('obeys the rule when generated, however often it has clashed', () => {
    for (const handle of [generatedHandle(0, 0), generatedHandle(1 - 2 ** -47, 19)])
      expect(parseHandle(handle)).toBe(handle);
  });
});

it.each([
  ['"Iron" ada b. wolf', 'IW'],
  ['山田', '山'],
  ['🥊', 'J'],
])('gives %s the initials %s', (name, initials) => expect(initialsOf(name, 'jab')).toBe(initials));

it.each([
  ['link', 'google', { email: 'a@gmail.com' }, []],
  ['link', 'google', { hostedDomain: 'example.com' }, ['apple']],
  ['link', 'apple', {}, []],
  ['askOwner', 'google', {}, []],
  ['askOwner', 'google', { email: 'a@notgmail.com' }, []],
  ['askOwner', 'google', { hostedDomain: 'example.com' }, ['google']],
  ['askOwner', 'apple', { emailVerified: false }, []],
  ['createWithoutEmail', 'apple', { isPrivateEmail: true }, []],
])(
  'decides to %s when %s gives %j, held by a verified account with %j',
  (linking, provider, fields, providers) => {
    const usual = {
      email: 'a@example.com',
      emailVerified: true,
      isPrivateEmail: false,
      hostedDomain: null,
    };

    const signIns = providers.map((name) => ({ provider: name, confirmed: true }));

    expect(decideLinking({ provider, ...usual, ...fields }, { emailVerified: true, signIns })).toBe(
      linking,
    );
  },
);
