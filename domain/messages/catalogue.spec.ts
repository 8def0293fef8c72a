import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import parse from 'format-message-parse';
import * as z from 'zod';
import { newFlow, newMove } from '../../test/support/ops.js';
import { AREA_FILES, englishOf, hardCoded } from '../../test/support/pseudo-locale.js';
import { MESSAGES_FOLDER, usePseudoLocale } from '../../test/support/pseudo-locale.js';
import { PureUser } from '../../test/support/pure-user.js';
import { notificationText } from '../notifications/notification-text.js';
import { NOTIFICATION_TYPES } from '../notifications/notification-types.js';
import { gateMessages } from './en/gate.js';
import { issueMessage } from './field-problem.js';
import { formatMessage, reworded } from './format.js';
import { say } from './locales.js';
import { SPANISH } from './spanish.js';

/** Every argument of a pattern, however deep. It throws for a pattern that is not ICU. */
function argumentsOf(ast: parse.AST) {
  return ast.flatMap((part) => {
    if (typeof part === 'string' || part[0] === '#') return [];
    const [name, type = 'plain'] = part;
    const cases = part.find((it) => typeof it === 'object') ?? {};
    return [
      { name, type, cases: Object.keys(cases) },
      ...Object.values(cases).flatMap(argumentsOf),
    ];
  });
}
const namesOf = (pattern: string) => new Set(argumentsOf(parse(pattern)).map(({ name }) => name));

describe.each(AREA_FILES)('the area %s', (file) => {
  const messages = englishOf(file);

  it('has each sentence in Spanish, with the same parameters', () => {
    const english = messages.map(({ key, source }) => [key, namesOf(source)]);
    const spanish = messages.map(({ key }) => [
      key,
      SPANISH.patterns[key] && namesOf(SPANISH.patterns[key]),
    ]);

    expect(spanish).toEqual(english);
    expect(readFileSync(join(MESSAGES_FOLDER, 'es', file), 'utf8')).toMatch(/model-translated/i);
  });

  it('uses only what can be formatted', () => {
    const used = messages.flatMap(({ key, source }) =>
      [source, SPANISH.patterns[key] ?? ''].flatMap((pattern) =>
        argumentsOf(parse(pattern)).map((argument) => ({ key, ...argument })),
      ),
    );
    const wrong = used.filter(
      ({ type, cases }) =>
        !/^(plain|plural|select|number|date|time)$/.test(type) ||
        (type === 'plural' && cases.some((name) => !/^(=\d+|one|many|other)$/.test(name))),
    );

    expect(wrong).toEqual([]);
  });
});

describe('the catalogue', () => {
  it('gives each key to one sentence, and has no Spanish left over', () => {
    const keys = AREA_FILES.flatMap(englishOf).map(({ key }) => key);

    expect(Object.keys(SPANISH.patterns).sort()).toEqual(keys.sort());
  });

  it.each([
    ['gameplan', '100 gameplans'],
    ['plannedSession', '100 planned sessions'],
  ])('names the soft cap on each %s in words', (entityType, words) => {
    expect(say(gateMessages.softCap({ entityType, cap: 100 }), 'en')).toContain(words);
  });

  it('counts flows in the singular and the plural', () => {
    const said = [1, 20_000].flatMap((cap) =>
      (['en', 'es'] as const).map((locale) =>
        say(gateMessages.softCap({ entityType: 'flow', cap }), locale),
      ),
    );

    expect(said.map((text) => /[\d.,]+ \w+/.exec(text)![0])).toEqual([
      '1 flow',
      '1 flujo',
      '20,000 flows',
      '20.000 flujos',
    ]);
  });
});

describe("a schema's refusal", () => {
  it.each([
    [z.string(), undefined, 'x is required.'],
    [z.enum(['a', 'b']), undefined, 'x is required.'],
    [z.string(), 7, 'x must be a string.'],
    [z.int(), 1.5, 'x must be a whole number.'],
    [z.enum(['a', 'b']), 'c', 'x must be one of a, b.'],
    [z.string().min(1), '', 'x needs at least 1 character.'],
    [z.array(z.int()).max(2), [1, 2, 3], 'x can hold at most 2 items.'],
    [z.number().max(5), 6, 'x must be at most 5.'],
    [z.number().positive(), 0, 'x must be more than 0.'],
    [z.string().refine(() => false, 'is in no catalogue'), 'a', 'x is not valid.'],
  ])('names the rule that was broken: %#', (field, x, sentence) => {
    const [issue] = z.object({ x: field }).safeParse({ x }).error!.issues;

    expect(formatMessage(issueMessage(issue, { x }, 'x'))).toBe(sentence);
  });
});

describe('in a pseudo-locale', () => {
  usePseudoLocale();

  it('a sentence that was written in place stands out', () => {
    expect(hardCoded(`${say(gateMessages.flowCap({ cap: 2 }), 'es')} Try again.`)).toEqual([
      'Try',
      'again',
    ]);
  });

  it('no notification has a hard-coded word', () => {
    const messages = NOTIFICATION_TYPES.flatMap((type) =>
      [false, true].flatMap((summary) =>
        Object.values(notificationText(type, { count: 2, name: 'Jab', summary })),
      ),
    );

    expect(messages.length).toBeGreaterThan(40);
    expect(messages.flatMap((message) => hardCoded(say(message, 'es')))).toEqual([]);
  });

  it('no op of any type is rejected with a hard-coded word, whichever field is wrong', () => {
    const user = new PureUser();
    const WRONG = [undefined, '', 'x', -1.5, true, [], [{}], {}, 'x'.repeat(300)];
    const envelopes = Object.keys({
      ...newFlow(),
      baseRevision: 1,
      onConflict: 1,
      createdAt: 1,
    }).flatMap((field) => WRONG.map((value) => ({ ...newMove(), [field]: value })));
    const payloads = [...user.registry.values()].flatMap(({ name, schema, actions = [] }) =>
      ['UPSERT', 'DELETE', 'RESTORE', 'REVERT', 'RECOVER', 'RESOLVE_CONFLICT', ...actions].flatMap(
        (opType) =>
          (opType === 'UPSERT' ? Object.keys(schema.shape) : ['entries']).flatMap((field) =>
            WRONG.map((value) => ({
              ...newMove({ [field]: value }),
              ...{ opType, entityType: name },
              ...(name === 'settings' && { entityId: user.userId }),
            })),
          ),
      ),
    );

    const errors = [...envelopes, ...payloads].flatMap((op) => user.send(op).error ?? []);

    expect(new Set(errors.map(({ messageKey }) => messageKey)).size).toBeGreaterThan(15);
    expect(errors.filter((error) => hardCoded(reworded(error, SPANISH).message)[0])).toEqual([]);
  });
});
