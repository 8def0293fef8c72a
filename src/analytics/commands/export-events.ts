import type { PositionedRecord } from '../../../domain/analytics/feed-record.js';
import { isSelected } from '../../../domain/analytics/replay/replay.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';
import { interruption } from '../../cli/interruption.js';
import type { Session } from '../../cli/remote/server-command.js';
import { csvLine, withoutApostrophe } from '../files/csv-cells.js';
import { COLUMNS, csvRow } from '../files/record-schema.js';
import { exportFile, standardOutput } from './export-target.js';
import { readCounter } from './read-counter.js';
import { selectionOf, type SelectionFlags } from './selection-flags.js';
import { serverPages } from './server-feed.js';

export interface ExportFlags extends SelectionFlags {
  readonly format?: keyof typeof FORMATS;
  readonly after?: string;
  readonly out?: string;
  readonly resume?: true;
  readonly follow?: true;
}

interface Format {
  readonly header: string;
  readonly start: string;
  readonly line: (record: PositionedRecord) => string;
  /** Finds the position, which is the last thing on a line. */
  readonly position: RegExp;
}

const HEADER = csvLine(COLUMNS);

const FORMATS: Record<'jsonl' | 'csv', Format> = {
  jsonl: {
    header: '',
    start: '{"feedVersion":',
    line: (record) => `${JSON.stringify(record)}\n`,
    position: /"position":"([^"]*)"\}$/,
  },
  csv: { header: HEADER, start: HEADER, line: csvRow, position: /,'?([^,]+)$/ },
};

export async function exportEvents({ api, flags }: Session<ExportFlags>): Promise<void> {
  const { out, resume } = flags;
  if (resume && out === undefined) throw new CommandError('--resume needs --out.', EXIT.usage);
  const selection = selectionOf(flags);
  const format =
    FORMATS[flags.format ?? (/\.csv$/i.test(out ?? '') && !flags.json ? 'csv' : 'jsonl')];
  // A wrong key or position must be found before a file is made.
  const given = flags.after && withoutApostrophe(flags.after.trim());
  await (await api.fetch('GET', '/events', { query: { after: given, limit: 1 } })).arrayBuffer();

  const target =
    out === undefined ? standardOutput() : await exportFile(out, resume && format.start);
  const counter = readCounter(out !== undefined || !process.stdout.isTTY);
  const unseen = new Set(selection.type);
  try {
    const { lastLine } = target;
    if (lastLine === undefined) await target.write(format.header);
    const after = lastLine === undefined ? given : positionOf(lastLine, format);
    const follow = flags.follow && interruption('Stopped.');
    for await (const page of serverPages(api, { part: 'all', after, follow })) {
      for (const { type } of page) unseen.delete(type.toLowerCase());
      const lines = page.filter((record) => isSelected(record, selection)).map(format.line);
      if (!(await target.write(lines.join('')))) return;
      counter.add(page.length);
    }
  } finally {
    counter.stop();
    await target.close();
  }
  if (unseen.size > 0)
    process.stderr.write(`No record had the type ${[...unseen].join(' or ')}.\n`);
}

function positionOf(line: string, { header, position }: Format): string | undefined {
  const found = position.exec(line)?.[1];
  if (found !== undefined) return line === header.trim() ? undefined : found;
  throw new CommandError("The file's last line has no position to go on from.", EXIT.usage);
}
