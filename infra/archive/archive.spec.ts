import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { records } from '../../test/support/records.js';
import { LINE_BYTES, type Entry } from './archive-format.js';
import { ArchiveReader } from './archive-reader.js';
import { ArchiveWriter } from './archive-writer.js';

const HEADER = { release: '0.1.0', createdAt: '2030-03-01T12:00:00.000Z', migrations: ['001-a'] };
const streamId = randomUUID();
const ENTRIES: Entry[] = [
  ...records(0, 300).map((record) => ({ kind: 'event' as const, streamId, ...record })),
  { kind: 'event', streamId, ...records(300, 1, { notes: '🥊\u2028é'.repeat(50_000) })[0] },
  { kind: 'checkpoint', reactor: 'kafka' },
  { kind: 'row', table: 'devices', values: { name: 'two\nlines', platform: null } },
];

let folder: string, path: string;

async function write(to = path) {
  const writer = await ArchiveWriter.create(to, HEADER);
  await writer.write(ENTRIES);
  await writer.finish().finally(() => writer.close());
}

async function read(content?: Buffer | string) {
  if (content !== undefined) fs.writeFileSync(path, content);
  const reader = await ArchiveReader.open(path);
  try {
    const entries = [];
    for await (const entry of reader.entries()) entries.push(entry);
    return entries;
  } finally {
    await reader.close();
  }
}

const text = () => gunzipSync(fs.readFileSync(path)).toString();

beforeEach(async () => {
  folder = fs.mkdtempSync(join(tmpdir(), 'handz-archive-'));
  path = join(folder, 'handz.jsonl.gz');
  await write();
});
afterEach(() => fs.rmSync(folder, { recursive: true }));

it('reads back what was written, from a file that only its owner can read', async () => {
  expect(await read()).toEqual(ENTRIES);
  expect(fs.statSync(path).mode & 0o777).toBe(0o600);
});

it('reads an archive that something has unpacked', async () => {
  expect(await read(text())).toEqual(ENTRIES);
});

it('keeps the earlier archive, and leaves nothing else, when a new one is not finished', async () => {
  const writer = await ArchiveWriter.create(path, HEADER);
  await writer.write(ENTRIES.slice(0, 5));
  await writer.close();

  expect(fs.readdirSync(folder)).toEqual(['handz.jsonl.gz']);
  expect(await read()).toEqual(ENTRIES);
});

it('refuses a file with one byte changed, or cut short, wherever that is', async () => {
  const whole = fs.readFileSync(path);
  const offsets = [0, 2, 11, 100, whole.length >> 2, whole.length >> 1];
  for (const offset of [...offsets, whole.length - 30, whole.length - 6, whole.length - 1]) {
    const changed = Buffer.from(whole);
    changed[offset] ^= 0x55;
    await expect(read(changed)).rejects.toThrow(/is damaged|is not an archive/);
    await expect(read(whole.subarray(0, offset))).rejects.toThrow(/cut short|is not an archive/);
  }
});

it.each<[string, (text: string) => string, string]>([
  ['an edited event', (t) => t.replace('UPSERT', 'DELETE'), 'its checksum does not match'],
  ['an edited header', (t) => t.replace('2030', '2031'), 'its checksum does not match'],
  ['an edited count', (t) => t.replace('"row":1', '"row":2'), 'its checksum does not match'],
  ['a lost line', (t) => t.replace(/\n.*/, ''), 'its checksum does not match'],
  ['no trailer', (t) => t.replace(/\{"kind":"trailer".*\n/, ''), 'it is cut short'],
  ['a second archive after it', (t) => t + t, 'it goes on after its trailer'],
  ['a line that is no entry', (t) => t.replace('\n', '\n[]\n'), 'line 2 is not valid'],
  ['an endless line', (t) => t.replace('\n', `\n${' '.repeat(LINE_BYTES)}`), 'a line is over'],
])('refuses an archive with %s, although it decompresses', async (_, change, reason) => {
  await expect(read(gzipSync(change(text())))).rejects.toThrow(`is damaged: ${reason}`);
});

it('says that a foreign file is not an archive', async () => {
  for (const content of ['', 'no line break', '{"a":1}\n', gzipSync('-- a dump\n')]) {
    await expect(read(content)).rejects.toThrow('is not an archive');
  }
});

it('names the version of a newer format', async () => {
  await expect(read('{"format":"handz-archive","version":2}\n')).rejects.toThrow(
    'newer release (archive version 2)',
  );
});

it('names a path that it cannot use', async () => {
  await expect(write(folder)).rejects.toThrow('give the name of an ordinary file');
  await expect(write(join(folder, 'no', 'file'))).rejects.toThrow('no such file or folder');
  await expect(ArchiveReader.open(folder)).rejects.toThrow('not an ordinary file');
  await expect(ArchiveReader.open(`${path}2`)).rejects.toThrow('no such file or folder');
});
