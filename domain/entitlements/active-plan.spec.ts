import { DEFAULT_PRODUCT_VALUES as VALUES } from '../product-values.js';
import { activePlan } from './active-plan.js';

const day = (n) => new Date(Date.UTC(2030, 2, n)).toISOString();
const bought = (plan, renewal, rest = {}) => ({ plan, renewal, until: day(10), ...rest });
const on = (n, entitlement, early = 0) => {
  const { plan, until, source } = activePlan(entitlement, VALUES, Date.parse(day(n)) - early);
  return [plan, until, source];
};

it.each([
  ['a cancelled trial', bought('trial', 'off'), 10, 'trial'],
  ['a trial whose conversion is not heard of', bought('trial', 'on'), 13, 'pro_grace'],
  ['a renewal that is not heard of', bought('pro', 'on'), 13, 'pro_grace'],
  ['a failed charge', bought('pro', 'retrying'), 10, 'pro'],
  ["Apple's billing grace", bought('pro', 'retrying', { graceUntil: day(26) }), 26, 'pro_grace'],
])('ends %s by the clock alone', (_, subscription, end, lastState) => {
  expect(on(end, { subscription }, 1)).toEqual([lastState, day(end), 'subscription']);
  expect(on(end, { subscription })).toEqual(['free', null, null]);
});

it('holds a refund on a device whose clock is behind', () => {
  expect(on(1, { subscription: bought('pro', 'revoked') })[0]).toBe('free');
});

it.each([
  [{ plan: 'free' }, 'pro', 5, ['pro', day(10), 'subscription']],
  [{ plan: 'pro' }, 'pro', 5, ['pro', null, 'grant']],
  [{ plan: 'pro', until: day(7) }, 'pro', 5, ['pro', day(10), 'subscription']],
  [{ plan: 'pro', until: day(7) }, 'trial', 5, ['pro', day(7), 'grant']],
  [{ plan: 'pro', until: day(7) }, 'trial', 8, ['trial', day(10), 'subscription']],
  [{ plan: 'trial', until: day(20) }, 'pro', 5, ['pro', day(10), 'subscription']],
  [{ plan: 'trial', until: day(20) }, 'pro', 11, ['trial', day(20), 'grant']],
])(
  'takes the better of the grant %j and a %s subscription on day %i',
  (grant, plan, n, expected) => {
    expect(on(n, { grant, subscription: bought(plan, 'on') })).toEqual(expected);
  },
);
