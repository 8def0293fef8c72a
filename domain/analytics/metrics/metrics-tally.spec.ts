import { MetricsTally } from './metrics-tally.js';

const at = (time: string) => Date.parse(`2030-03-${time}Z`);

const record = (userId: string, type: string, rest = {}) => ({
  ...{ userId, type, synthetic: false, deviceId: 'phone', byParticipant: false, oplogId: 1 },
  ...{ recordedAt: '2030-03-05T12:00:00Z', occurredAt: null, resolution: null, changes: [] },
  ...rest,
});
const signup = (userId: string) => record(userId, 'ACCOUNT_CREATED', { oplogId: null });
const flow = (kind: string, revision = 1) => [{ entityType: 'flow', kind, revision, fields: {} }];

/** By week, from Monday 4 March. */
function metrics(records: object[], to: string, now: string) {
  const range = { from: at('04T00:00'), to: at(to) };
  const tally = new MetricsTally({ ...range, interval: 'week', users: 'all' });
  for (const each of records) tally.add(each as never);
  return tally.result(at(now));
}

describe('the metrics', () => {
  it('do not count a cohort as lost in weeks that have yet to come', () => {
    const { retention, series } = metrics([signup('ana')], '25T00:00', '12T09:00');

    expect(retention).toEqual([{ cohort: '2030-03-04', size: 1, active: [1, 0] }]);
    expect(series.map(({ period }) => period)).toEqual(['2030-03-04', '2030-03-11']);
    expect(metrics([], '25T00:00', '01T00:00').series).toEqual([]);
  });

  it.each([
    ['18T00:00', '17T23:59', true],
    ['17T00:00', '30T00:00', true],
    ['18T00:00', '18T00:00', false],
    ['18T00:00', '30T00:00', false],
  ])('up to %s, asked on %s, say whether their last week is cut short: %s', (to, now, partial) => {
    expect(metrics([], to, now).lastPeriodIsPartial).toBe(partial);
  });

  it("credit a flow in a shared folder to whoever made it, and not to the folder's owner", () => {
    const firstFlows = (...records: object[]) =>
      metrics([signup('ana'), ...records], '11T00:00', '30T00:00').funnel[1].reached;
    const [made, mirrored] = [{ changes: flow('created') }, { changes: flow('mirrored') }];

    expect(firstFlows(record('ana', 'UPSERT', { ...made, byParticipant: true }))).toBe(0);
    expect(firstFlows(record('ana', 'UPSERT', mirrored))).toBe(1);
    expect(firstFlows(record('ana', 'UPSERT', { changes: flow('mirrored', 2) }))).toBe(0);
    expect(firstFlows(record('ana', 'SHARE_MIRRORED', { ...mirrored, deviceId: null }))).toBe(0);
  });
});
