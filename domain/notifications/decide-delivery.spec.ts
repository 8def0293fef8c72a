import { decideDelivery } from './decide-delivery.js';
import { readPreferences } from './preferences.js';

const IMPORT = 'N-INBOX-NEW-IMPORT';
const FAILED = 'N-BILLING-PAYMENT-FAILED';
const at = (text) => Date.parse(`2026-06-${text}-04:00`);
const tenImports = Array.from({ length: 10 }, (_, n) => ({
  id: `i${n}`,
  type: IMPORT,
  at: at(`10T09:0${n}`),
}));

const decide = (type, now, { sent = [], preferences = {}, summary = false, zone } = {}) =>
  decideDelivery(
    { id: 'new', type, summary },
    { preferences: readPreferences(preferences), timeZone: zone ?? 'America/New_York', sent, now },
  );

describe('one push', () => {
  it('goes at once in the daytime, and only once', () => {
    expect(decide(FAILED, at('10T12:00'))).toEqual({ action: 'send', id: 'new', summary: false });
    const sent = [{ id: 'new', type: FAILED, at: at('01T12:00') }];
    expect(decide(FAILED, at('10T12:00'), { sent })).toMatchObject({ reason: 'already_handled' });
  });

  it.each([
    ['paused_all', { pausedAll: true }],
    ['category_off', { categoryEnabled: { billing: false } }],
    ['type_off', { typeEnabled: { [FAILED]: false } }],
  ])('is suppressed as %s', (reason, preferences) => {
    expect(decide(FAILED, at('10T12:00'), { preferences })).toEqual({ action: 'suppress', reason });
  });

  it.each(['10T22:00', '11T03:00'])('waits from %s for the end of quiet hours', (now) => {
    expect(decide(IMPORT, at(now))).toMatchObject({ until: at('11T07:00'), reason: 'quiet_hours' });
  });

  it('waits for the second end of quiet hours in a repeated hour', () => {
    const preferences = { schedule: { quietHours: { end: '01:30' } } };
    expect(decide(FAILED, Date.parse('2026-11-01T01:10-05:00'), { preferences })).toMatchObject({
      until: Date.parse('2026-11-01T01:30-05:00'),
    });
  });

  it('holds a billing notice for a minute after another push, or past a full day', () => {
    expect(decide(FAILED, at('10T09:00:20'), { sent: tenImports.slice(0, 1) })).toEqual({
      action: 'hold',
      until: at('10T09:01'),
      reason: 'rate_limited',
      summary: false,
    });
    expect(decide(FAILED, at('10T12:00'), { sent: tenImports })).toMatchObject({
      until: at('11T07:00'),
    });
  });

  it('folds a burst of imports into one summary a day', () => {
    const sent = tenImports.slice(0, 1);
    expect(decide(IMPORT, at('10T09:00:20'), { sent })).toMatchObject({
      until: at('10T19:00'),
      summary: true,
    });
    const summary = decide(IMPORT, at('10T19:00'), { sent, summary: true });
    expect(summary).toEqual({ action: 'send', id: `${IMPORT}:summary:2026-06-10`, summary: true });
    sent.push({ id: summary.id, type: IMPORT, at: at('10T19:00') });
    expect(decide(IMPORT, at('10T20:00'), { sent, summary: true })).toMatchObject({
      until: at('11T19:00'),
    });
  });

  it('keeps the summary of an eleventh import for the next day', () => {
    expect(decide(IMPORT, at('10T12:00'), { sent: tenImports })).toMatchObject({
      until: at('11T19:00'),
      summary: true,
    });
  });

  it('uses UTC for a zone that it does not know', () => {
    expect(decide(FAILED, Date.parse('2026-06-10T23:00Z'), { zone: 'Mars/Base' })).toMatchObject({
      until: Date.parse('2026-06-11T07:00Z'),
    });
  });
});
