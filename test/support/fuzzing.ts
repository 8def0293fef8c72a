import fc from 'fast-check';

/** The same cases each time. `HANDZ_TEST_SEED` gives others, and `HANDZ_TEST_RUNS` more. */
export const fuzzing = (usual: number) => ({
  seed: Number(process.env.HANDZ_TEST_SEED ?? 20_300_301),
  numRuns: Number(process.env.HANDZ_TEST_RUNS ?? usual),
});

const TELLING = [
  ...'"\'\\{}[],:;|\t\r\n\0 -_.0129eE~#\ufeff\ufffd🥊é',
  ...['__proto__', 'constructor', 'null', '1e999', '\\ud800', '\r\n', '""', '9'.repeat(17)],
].map((text) => Buffer.from(text));

const piece = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...TELLING) },
  { weight: 1, arbitrary: fc.uint8Array({ maxLength: 4 }).map((it) => Buffer.from(it)) },
);

const change = fc.record({
  kind: fc.constantFrom('insert', 'insert', 'replace', 'replace', 'remove', 'repeat', 'cut'),
  place: fc.noBias(fc.nat(1_000_000)),
  length: fc.integer({ min: 1, max: 40 }),
  piece,
});

/** One of these inputs with a few pieces added, changed, repeated or lost. */
export function damaged(...inputs: (string | Buffer)[]) {
  return fc
    .tuple(fc.constantFrom(...inputs), fc.array(change, { minLength: 1, maxLength: 3 }))
    .map(([input, changes]) =>
      changes.reduce((bytes, { kind, place, length, piece }) => {
        const at = place % (bytes.length + 1);
        const rest = {
          insert: [piece, bytes.subarray(at)],
          replace: [piece, bytes.subarray(at + 1)],
          remove: [bytes.subarray(at + length)],
          repeat: [bytes.subarray(at, at + length), bytes.subarray(at)],
          cut: [],
        }[kind];
        return Buffer.concat([bytes.subarray(0, at), ...rest]);
      }, Buffer.from(input)),
    );
}

export const damagedText = (...inputs: string[]) => damaged(...inputs).map(String);
