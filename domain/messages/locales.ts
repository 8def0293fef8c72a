import { ENGLISH, formatMessage } from './format.js';
import type { Message } from './message.js';
import { SPANISH } from './spanish.js';

export const CATALOGUES = { en: ENGLISH, es: SPANISH };

export type Locale = keyof typeof CATALOGUES;

export const DEFAULT_LOCALE: Locale = 'en';

/** Ranges of an Accept-Language header past this many are not read. */
const MAX_RANGES = 32;
const RANGE = /^([a-z]{1,8}(?:[-_][a-z\d]{1,8})*|\*)(?: *; *q=(0(?:\.\d*)?|1(?:\.0*)?))?$/i;

export function say(message: Message, locale: Locale): string {
  return formatMessage(message, CATALOGUES[locale]);
}

/** The language of a tag such as `es-MX` or `es_419`, if there is a catalogue for it. */
export function localeOfTag(tag: unknown): Locale | undefined {
  const language = typeof tag === 'string' ? tag.trim().toLowerCase().split(/[-_]/, 1)[0] : '';
  return (Object.keys(CATALOGUES) as Locale[]).find((locale) => locale === language);
}

/** The best language for an Accept-Language header. A range that cannot be read is passed over. */
export function acceptedLocale(header = ''): Locale | undefined {
  const ranges = header
    .split(',', MAX_RANGES)
    .flatMap((text) => {
      const [, tag, weight = '1'] = RANGE.exec(text.trim()) ?? [];
      return tag === undefined ? [] : [{ tag: tag.toLowerCase(), weight: Number(weight) }];
    })
    .sort((a, b) => b.weight - a.weight);
  const named = ranges.map(({ tag }) => localeOfTag(tag));
  const unnamed = (Object.keys(CATALOGUES) as Locale[]).find((locale) => !named.includes(locale));
  return ranges
    .map(({ tag, weight }, at) => (weight === 0 ? undefined : tag === '*' ? unnamed : named[at]))
    .find((locale) => locale !== undefined);
}
