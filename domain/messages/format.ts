import parse from 'format-message-parse';
import { en } from 'make-plural/cardinals';
import type { Catalogue, Message, MessageParams, Worded } from './message.js';

/** Hermes has no `Intl.PluralRules`, so each catalogue brings its language's rule. */
export const ENGLISH: Catalogue = { locale: 'en', plural: en, patterns: {} };

type Style = 'short' | 'medium' | 'long' | 'full';

const parsed = new Map<string, parse.AST>();
const numberFormats = new Map<string, Intl.NumberFormat>();

export function formatMessage({ key, params, source }: Message, catalogue = ENGLISH): string {
  const pattern = patternOf(key, catalogue);
  return pattern === undefined ? fill(source, params, ENGLISH) : fill(pattern, params, catalogue);
}

export function worded(message: Message, catalogue = ENGLISH): Worded {
  return {
    message: formatMessage(message, catalogue),
    messageKey: message.key,
    ...(Object.keys(message.params).length > 0 && { messageParams: message.params }),
  };
}

/**
 * Says an error again in another language. It keeps its words if the catalogue lacks the key or
 * the error lacks a parameter, as can happen when it comes from another release.
 */
export function reworded<T extends Partial<Worded>>(error: T, catalogue: Catalogue): T {
  const pattern = patternOf(error.messageKey ?? '', catalogue);
  if (pattern === undefined) return error;
  try {
    return { ...error, message: fill(pattern, error.messageParams ?? {}, catalogue) };
  } catch {
    return error;
  }
}

function patternOf(key: string, { patterns }: Catalogue): string | undefined {
  const pattern = patterns[key];
  return typeof pattern === 'string' ? pattern : undefined;
}

function fill(pattern: string, params: MessageParams, { locale, plural }: Catalogue): string {
  const join = (elements: parse.AST = [], count = 0): string =>
    elements.map((part) => (typeof part === 'string' ? part : argument(part, count))).join('');

  const argument = ([name, type, style, cases]: parse.Placeholder, count: number): string => {
    if (name === '#') return formatNumber(count, locale);
    const value = params[name];
    if (value === undefined) throw new TypeError(`A message needs the parameter ${name}.`);
    if (cases) {
      const shown = Number(value) - Number(style);
      return join(cases[`=${value}`] ?? cases[plural(shown)] ?? cases.other, shown);
    }
    if (typeof style === 'object') {
      const chosen = style[value];
      return join(Array.isArray(chosen) ? chosen : style.other, count);
    }
    if (type === 'number') return formatNumber(Number(value), locale);
    if (type !== 'date' && type !== 'time') return String(value);
    return new Date(value).toLocaleString(locale, {
      [`${type}Style`]: (style ?? (type === 'date' ? 'medium' : 'short')) as Style,
      timeZone: String(params.timeZone ?? 'UTC'),
    });
  };

  if (!parsed.has(pattern)) parsed.set(pattern, parse(pattern));
  return join(parsed.get(pattern));
}

function formatNumber(value: number, locale: string): string {
  // Hermes can be built with no Intl at all.
  if (typeof Intl === 'undefined') return String(value);
  const format = numberFormats.get(locale) ?? new Intl.NumberFormat(locale);
  numberFormats.set(locale, format);
  return format.format(value);
}
