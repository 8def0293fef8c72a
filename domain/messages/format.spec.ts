import { formatMessage, reworded, worded } from './format.js';
import { acceptedLocale, localeOfTag } from './locales.js';
import { defineMessages, translation } from './message.js';
import { SPANISH } from './spanish.js';

const drill = defineMessages('drill', {
  credits: '{count, plural, =0 {No credits} one {# credit} other {# credits}} for {name}.',
  side: '{side, select, lead {Lead hand} other {Either hand}}',
  renews: 'Renews on {at, date, long} at {at, time}.',
  reps: '{reps, number} reps, {id}',
  untranslated: '{count, plural, one {# set} other {# sets}}',
});
const spanish = {
  ...SPANISH,
  patterns: translation('drill', {
    credits: '{count, plural, one {# crédito} other {# créditos}} para {name}.',
    renews: 'Se renueva el {at, date, long} a las {at, time}.',
    reps: '{reps, number} repeticiones, {id}',
  }),
};

describe('formatting a message', () => {
  it.each([
    [0, 'No credits for Jab.', '0 créditos para Jab.'],
    [1, '1 credit for Jab.', '1 crédito para Jab.'],
    [2, '2 credits for Jab.', '2 créditos para Jab.'],
    [1_000_000, '1,000,000 credits for Jab.', '1.000.000 créditos para Jab.'],
  ])('counts %i by the rules of each language', (count, english, translated) => {
    const message = drill.credits({ count, name: 'Jab' });

    expect([formatMessage(message), formatMessage(message, spanish)]).toEqual([
      english,
      translated,
    ]);
  });

  it("writes dates and times as the language does, in the user's time zone", () => {
    const message = drill.renews({ at: Date.UTC(2026, 2, 1, 2, 5), timeZone: 'America/Bogota' });

    expect(formatMessage(message)).toMatch(/^Renews on February 28, 2026 at 9:05\sPM\.$/);
    expect(formatMessage(message, spanish)).toBe(
      'Se renueva el 28 de febrero de 2026 a las 21:05.',
    );
  });

  it('groups the digits of a number, and leaves those of an id', () => {
    expect(formatMessage(drill.reps({ reps: 12_345, id: 12_345 }), spanish)).toBe(
      '12.345 repeticiones, 12345',
    );
  });

  it("keeps a user's text as text", () => {
    expect(formatMessage(drill.credits({ count: 1, name: "{count} # '$&'" }))).toBe(
      "1 credit for {count} # '$&'.",
    );
    expect(formatMessage(drill.side({ side: 'constructor' }))).toBe('Either hand');
  });

  it('says in English what a catalogue lacks', () => {
    expect(formatMessage(drill.untranslated({ count: 20_000 }), spanish)).toBe('20,000 sets');
  });
});

describe('rewording a stored error', () => {
  const stored = JSON.parse(JSON.stringify(worded(drill.credits({ count: 1, name: 'Jab' }))));

  it('needs only its key and parameters', () => {
    expect(reworded(stored, spanish)).toEqual({
      message: '1 crédito para Jab.',
      messageKey: 'drill.credits',
      messageParams: { count: 1, name: 'Jab' },
    });
  });

  it.each([{ messageKey: 'drill.newer' }, { messageKey: 'toString' }, { messageParams: {} }])(
    'keeps the words of one from another release: %j',
    (change) => {
      expect(reworded({ ...stored, ...change }, spanish).message).toBe('1 credit for Jab.');
    },
  );
});

describe('choosing a language', () => {
  it.each([
    ['es', 'es'],
    ['ES-mx', 'es'],
    ['es-419,es;q=0.9,en;q=0.8', 'es'],
    ['en-GB, es', 'en'],
    ['en;q=0.3, es ; Q=0.7', 'es'],
    ['ar, fr;q=0.9, es;q=0.1', 'es'],
    ['es;q=0, en;q=0.1', 'en'],
    ['en;q=0, *', 'es'],
    ['*', 'en'],
    [';;, =, es;q=0.5', 'es'],
    ['en;q=7, es;q=0.1', 'es'],
    ['es;q=0', undefined],
    ['est, ar', undefined],
    ['es;q=NaN', undefined],
    ['__proto__', undefined],
    ['', undefined],
    [`${'fr,'.repeat(5_000)}es`, undefined],
  ])('reads Accept-Language case %#', (header, locale) => {
    expect(acceptedLocale(header)).toBe(locale);
  });

  it('reads a setting as a phone writes it', () => {
    expect(['es_ES', ' es-Latn-419', 'en-GB', 'pt-BR', 7].map(localeOfTag)).toEqual([
      'es',
      'es',
      'en',
      undefined,
      undefined,
    ]);
  });
});
