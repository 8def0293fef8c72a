import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Message } from '../../domain/messages/message.js';
import { SPANISH } from '../../domain/messages/spanish.js';

export const MESSAGES_FOLDER = join(__dirname, '../../domain/messages');

export const AREA_FILES = readdirSync(join(MESSAGES_FOLDER, 'en'));

export function englishOf(file: string): Message[] {
  const areas = Object.values(jest.requireActual<object>(join(MESSAGES_FOLDER, 'en', file)));
  return areas.flatMap((area) => Object.values<() => Message>(area).map((make) => make()));
}

/** For these tests, `es` is English with brackets around all that comes from the catalogue. */
export function usePseudoLocale() {
  const { patterns } = SPANISH;
  beforeAll(() => {
    const marked = AREA_FILES.flatMap(englishOf).map(({ key, source }) => [key, `⟦${source}⟧`]);
    Object.assign(SPANISH, { patterns: Object.fromEntries(marked) });
  });
  afterAll(() => void Object.assign(SPANISH, { patterns }));
}

/** The words of a text that no catalogue gave it. Addresses are not words. */
export function hardCoded(text: string): string[] {
  const outside = text.replace(/⟦[^⟦⟧]*⟧/g, ' ');
  if (outside !== text) return hardCoded(outside);
  return text.replace(/https?:\S+/g, '').match(/\p{L}+/gu) ?? [];
}

/** What a reader sees or hears of a page or a mail. */
export function visibleText(html: string): string {
  return html
    .replace(/<(style|script)\b[^]*?<\/\1>/g, '')
    .replace(/<[^>]*>/g, (tag) =>
      [...tag.matchAll(/\s(?:alt|title|placeholder|aria-label)="([^"]*)"/g)]
        .map(([, text]) => text)
        .join(' '),
    );
}
