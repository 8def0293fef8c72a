import fc from 'fast-check';
import { addDays, daysBetween, isDay, weekdayOf, weekOf } from './calendar.js';
import { firstZone, instantAt, localDay, wallTime } from './zone.js';

describe('a wall time', () => {
  it.each([
    ['plain', '2030-03-01', '19:00', 'Asia/Kathmandu', '2030-03-01T13:15Z'],
    ['skipped', '2030-03-10', '02:30', 'America/New_York', '2030-03-10T07:00Z'],
    ['just after a skip', '2030-03-10', '03:30', 'America/New_York', '2030-03-10T07:30Z'],
    ['repeated', '2030-11-03', '01:30', 'America/New_York', '2030-11-03T05:30Z'],
    ['just after a repeat', '2030-11-03', '02:00', 'America/New_York', '2030-11-03T07:00Z'],
    ['skipped by half an hour', '2030-10-06', '02:15', 'Australia/Lord_Howe', '2030-10-05T15:30Z'],
    [
      'repeated for half an hour',
      '2030-04-07',
      '01:45',
      'Australia/Lord_Howe',
      '2030-04-06T14:45Z',
    ],
    ['on a day that was skipped', '2011-12-30', '19:00', 'Pacific/Apia', '2011-12-30T10:00Z'],
  ])('that is %s has one instant', (_, day, wall, zone, instant) => {
    expect(instantAt(day, wall, zone)).toBe(Date.parse(instant));
  });

  it('leads back to the first instant that showed it', () => {
    const zones = fc.constantFrom('America/New_York', 'Australia/Lord_Howe', 'Asia/Kathmandu');
    const changes = ['2030-03-10', '2030-04-06', '2030-10-05', '2030-11-03'].map(Date.parse);
    const minutes = fc.integer({ min: -600, max: 2_000 });
    const property = fc.property(zones, fc.constantFrom(...changes), minutes, (zone, near, n) => {
      const time = near + n * 60_000;
      const [day, wall] = [localDay(time, zone), wallTime(time, zone)];
      const found = instantAt(day, wall, zone);

      expect([localDay(found, zone), wallTime(found, zone)]).toEqual([day, wall]);
      expect([0, 30, 60]).toContain((time - found) / 60_000);
      expect(localDay(instantAt(day, '00:00', zone) - 1, zone)).toBe(addDays(day, -1));
    });
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});

describe('the calendar', () => {
  it('starts a day with no midnight at its first minute', () => {
    expect(
      wallTime(instantAt('2018-11-04', '00:00', 'America/Sao_Paulo'), 'America/Sao_Paulo'),
    ).toBe('01:00');
  });

  it('counts days, and weeks from Monday', () => {
    expect(daysBetween('2028-02-28', '2028-03-01')).toBe(2);
    expect([weekdayOf('2031-01-05'), weekOf('2031-01-05')]).toEqual(['Sun', '2030-12-30']);
    expect(['2028-02-29', '2030-02-29', '2030-3-1', ''].filter(isDay)).toEqual(['2028-02-29']);
  });

  it('passes over a zone that it does not know', () => {
    expect(firstZone('Mars/Olympus', undefined, '', 'Asia/Tokyo')).toBe('Asia/Tokyo');
    expect(firstZone(3)).toBe('UTC');
  });
});
