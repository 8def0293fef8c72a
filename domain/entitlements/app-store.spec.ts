import fc from 'fast-check';
import { PureUser } from '../../test/support/pure-user.js';
import { DEFAULT_PRODUCT_VALUES as VALUES } from '../product-values.js';
import { applyReport, bestSubscription } from './app-store.js';

const DAY = 86_400_000;
const day = (n) => new Date(n * DAY).toISOString();

/** A report signed on day `signed`, of the period from day `from` to day `to`. */
function report(signed, [from, to], { state = 'on', period = {}, renewal = {}, ...rest } = {}) {
  const [signedAt, purchasedAt, expiresAt] = [signed, from, to].map((n) => n * DAY);
  return {
    environment: 'production',
    buyerId: 'first',
    period: {
      transactionId: `t${from}`,
      signedAt,
      purchasedAt,
      expiresAt,
      freeTrial: false,
      ...period,
    },
    renewal: state && { signedAt, state, dueAt: expiresAt, ...renewal },
    ...rest,
  };
}

const fold = (...reports) =>
  reports.reduce((record, next) => applyReport(record, next, { isUser: () => true }), undefined);
const summary = (...reports) => bestSubscription([fold(...reports)], VALUES);

const LIFE = [
  report(0, [0, 7], { period: { freeTrial: true } }),
  report(7, [7, 37]),
  report(37, [7, 37], { state: 'retrying', renewal: { graceUntil: 53 * DAY } }),
  report(40, [37, 67], { state: null }),
  report(41, [7, 37], { period: { revokedAt: 41 * DAY }, renewal: { dueAt: 67 * DAY } }),
  report(45, [37, 67], { state: 'off', period: { revokedAt: 45 * DAY } }),
  report(45, [37, 67]),
  report(50, [37, 67], { state: 'off' }),
  report(90, [90, 120], { state: null, buyerId: 'second' }),
  report(120, [120, 150], { buyerId: undefined }),
];

it('comes to the same record from any order of arrival, with any repeats', () => {
  const arrivals = fc.subarray(LIFE, { minLength: 1 }).chain((sent) => {
    const shuffled = fc.shuffledSubarray([...sent, ...sent], { minLength: 2 * sent.length });
    return fc.tuple(fc.constant(sent), shuffled);
  });

  fc.assert(
    fc.property(
      arrivals,
      ([sent, arrived]) => void expect(fold(...arrived)).toEqual(fold(...sent)),
    ),
    { seed: 1, numRuns: 300 },
  );
});

it.each([
  ['a failed charge', [LIFE[2], LIFE[3]]],
  ['a cancellation', [LIFE[7], LIFE[8]]],
  [
    'an undated cancellation',
    [report(50, [37, 67], { state: 'off', renewal: { dueAt: undefined } }), LIFE[8]],
  ],
])('does not hold %s against a later period', (_, reports) => {
  expect(summary(...reports)).toMatchObject({ renewal: 'on' });
});

it('heeds a cancellation made between an early charge and the start of its period', () => {
  expect(summary(report(6.5, [7, 37], { state: 'off' })).renewal).toBe('off');
});

it("gives a user the subscription that lasts longest, and production's in a tie", () => {
  const refunded = fold(report(5, [0, 365], { period: { revokedAt: 40 * DAY } }));
  const sandbox = fold(report(0, [0, 30], { environment: 'sandbox' }));
  const records = [sandbox, refunded, fold(report(0, [0, 30])), fold(report(0, [0, 7]))];

  for (const listed of [records, records.toReversed()])
    expect(bestSubscription(listed, VALUES)).toMatchObject({
      environment: 'production',
      until: day(30),
    });
});

it('lets no slow node write an older state over a newer one', () => {
  const user = new PureUser().subscribe({ asOf: 2, subscription: null });

  user.subscribe({ asOf: 1, subscription: summary(LIFE[1]) });

  expect(user.log.size).toBe(1);
});
