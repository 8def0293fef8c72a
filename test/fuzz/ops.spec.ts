import fc from 'fast-check';
import { compile } from 'zod';
import { OP_ERRORS } from '../../domain/error-codes.js';
import { flowType } from '../../domain/library/flow.js';
import { moveType } from '../../domain/library/move.js';
import { REGISTRY } from '../../domain/registry.js';
import { opTypesOf } from '../../domain/sync/action.js';
import { validateEntity } from '../../domain/sync/entity-validation.js';
import { parseToFirstIssue } from '../../domain/sync/first-issue.js';
import { MERGE_LIMITS, mergeText } from '../../domain/sync/merge-text.js';
import { fuzzing } from '../support/fuzzing.js';
import { PureUser } from '../support/pure-user.js';
import { upTo } from '../support/records.js';

const id = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;
const [JAB, CAMP, FLOW, SESSION, NEW] = upTo(5).map((n) => id(n + 10));
const AT = '2030-03-01T11:00:00Z';
const on = (opType, entityType, entityId, payload?, rest?) => ({
  ...{ opType, entityType, entityId, payload, ...rest },
});
const graph = {
  nodes: ['a', 'b'].map((node) => ({ id: node, moveId: JAB, x: 1 })),
  edges: [{ id: 'e', from: 'a', to: 'b', label: 'If they slip' }],
};
const item = { title: 'Jab', path: ['a'], sets: 2, setSeconds: 30, restSeconds: 5 };
const start = { kind: 'start', at: AT, flowId: FLOW, timeZone: 'Europe/Dublin', items: [item] };
const span = { startedAt: AT, endedAt: AT, plannedSeconds: 30, elapsedSeconds: 0 };
const set = { kind: 'set', item: 0, set: 0, ...span, status: 'skipped' };

const GIVEN = [
  on('UPSERT', 'move', JAB, { name: 'Jab', notes: 'a\nb\nc' }),
  on('UPSERT', 'move', JAB, { notes: 'A\nb\nc' }, { baseRevision: 1 }),
  on('UPSERT', 'folder', CAMP, { name: 'Camp' }),
  on('UPSERT', 'flow', FLOW, { name: 'Counters', ...graph }),
  on('APPEND_LOG', 'practiceSession', SESSION, { entries: [start] }),
].map((op, n) => ({ ...op, opId: id(100 + n) }));

const SOUND = [
  on('UPSERT', 'move', NEW, { name: 'Hook', tags: ['a'], links: ['https://example.com'] }),
  on('UPSERT', 'move', JAB, { notes: 'a\nb\nC' }, { baseRevision: 1, onConflict: 'merge' }),
  on('UPSERT', 'flow', NEW, { name: 'More', folderId: CAMP, rootNodeId: 'a', ...graph }),
  on('UPSERT', 'folder', NEW, { name: 'Inside', parentId: CAMP }, { dependsOnOpId: id(102) }),
  on('DELETE', 'flow', FLOW, null, { baseRevision: 1, createdAt: AT }),
  on('REVERT', 'move', JAB, { toRevision: 1 }, { baseRevision: 2 }),
  on('RECOVER', 'move', NEW, { eventId: id(7), data: { name: 'Lost' } }),
  on('APPEND_LOG', 'practiceSession', NEW, { entries: [start, set] }),
  on('APPEND_LOG', 'practiceSession', SESSION, { entries: [set] }),
].map((op) => ({ ...op, opId: id(200) }));

const key = fc.constantFrom(
  ...['__proto__', 'constructor', 'toString', 'length', '', 'name', 'conflictOf', 'sharedVia'],
  ...['shareId', 'place', 'superseded', 'choice'],
);
const value = fc.oneof(
  fc.constantFrom(null, true, 0, -1, 1, 3, 0.5, 2 ** 31, 2 ** 53, '', '\0', '\ud800', [], {}, AT),
  fc.constantFrom(JAB, CAMP, FLOW, SESSION, NEW, id(100), id(200)),
  fc.constantFrom(...opTypesOf(REGISTRY), ...REGISTRY.keys()),
  key,
  fc.anything({ key, maxDepth: 2, maxKeys: 3, values: [key, fc.integer(), fc.constant(null)] }),
);

const placesIn = (parent) =>
  Object.entries(parent).flatMap(([name, child]) => [
    [parent, name],
    ...(typeof child === 'object' && child !== null ? placesIn(child) : []),
  ]);

/** A sound op with a few of its values, at any depth, replaced or given a neighbour. */
const oddOp = fc
  .tuple(
    fc.constantFrom(...SOUND),
    fc.array(fc.tuple(fc.noBias(fc.nat(9_999)), fc.option(key, { freq: 2 }), value), {
      minLength: 1,
      maxLength: 3,
    }),
  )
  .map(([sound, changes]) =>
    changes.reduce((before, [at, added, given]) => {
      const op = JSON.parse(JSON.stringify(before));
      const places = placesIn(op);
      const [parent, name] = places[at % places.length];
      const field = Array.isArray(parent) ? name : (added ?? name);
      Object.defineProperty(parent, field, { value: given, enumerable: true });
      return op;
    }, sound),
  );

const newUser = () => new PureUser().grant('pro').given(...GIVEN);

describe('an op', () => {
  it('is accepted in each of the forms that the next test damages', () => {
    expect(SOUND.map((op) => newUser().send(op).error)).toEqual(SOUND.map(() => undefined));
  });

  it('is refused by name and stores nothing, or stores valid entities once', () => {
    const decided = (op) => {
      const user = newUser();
      const before = user.log.size;

      const { error, replayed } = user.send(op);

      expect(user.log.size - before).toBe(error || replayed ? 0 : 1);
      if (error) return expect(OP_ERRORS).toHaveProperty(error.code);
      for (const { entityType, data } of user.lastEvent.changes) {
        if (data) expect(validateEntity(REGISTRY.get(entityType), data).error).toBeUndefined();
      }
      expect(user.send(op).replayed).toBe(true);
    };

    fc.assert(fc.property(oddOp, decided), fuzzing(250));
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  it('reads the same through the compiled schemas that `handz serve` uses', () => {
    const pairs = [...REGISTRY.values()].map(({ schema }) => [schema, compile(schema)]);
    const readsAlike = ({ payload }) => {
      for (const pair of pairs) {
        const [plain, compiled] = pair.map((schema) => parseToFirstIssue(schema, payload));
        expect(compiled.data).toEqual(plain.data);
        expect(compiled.error?.issues[0]).toEqual(plain.error?.issues[0]);
      }
    };

    fc.assert(fc.property(oddOp, readsAlike), fuzzing(100));
  });

  it.each([
    [flowType, 'nodes', {}],
    [flowType, 'nodes', { id: '', moveId: '' }],
    [moveType, 'tags', 0],
    [moveType, 'links', ''],
  ])('is checked no further than the first wrong item of a list (%#)', (type, field, wrong) => {
    const payload = { name: 'Jab', [field]: Array(1_000).fill(wrong) };

    expect(parseToFirstIssue(type.schema, payload).error.issues).toHaveLength(1);
  });
});

describe('a merge of texts', () => {
  it('gives up, or invents no line and keeps each that a side added', () => {
    const lines = fc.array(fc.constantFrom('', 'a', 'b', '__proto__', 'constructor', '0'));
    const withLine = (base, at, line) => base.toSpliced(at % (base.length + 1), 0, line).join('\n');
    const merges = (base, here, there) => {
      fc.pre(base.length > 0);
      const merged = mergeText(
        base.join('\n'),
        withLine(base, here, 'ours'),
        withLine(base, there, 'theirs'),
      );
      if (merged === undefined) return;
      expect(merged.split('\n').sort()).toEqual([...base, 'ours', 'theirs'].sort());
    };

    fc.assert(fc.property(lines, fc.nat(), fc.nat(), merges), fuzzing(300));
  });

  it('takes as many lines as its limit, and no more', () => {
    const merge = (lines) => {
      const start = '\n'.repeat(lines - 3);
      return mergeText(`${start}a\nb\nc`, `${start}A\nb\nc`, `${start}a\nb\nC`)?.trim();
    };

    expect(merge(MERGE_LIMITS.lines / 3)).toBe('A\nb\nC');
    expect(merge(MERGE_LIMITS.lines / 3 + 1)).toBeUndefined();
  });
});
