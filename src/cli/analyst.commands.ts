import { Command, InvalidArgumentError, Option } from 'commander';
import { INTERVALS, POPULATIONS } from '../../domain/analytics/metrics/metrics.js';
import type { ExportFlags } from '../analytics/commands/export-events.js';
import { METRICS_TABLES, showMetrics } from '../analytics/commands/show-metrics.js';
import type { ReplayFlags } from '../analytics/commands/run-replay.js';
import { serverCommand } from './remote/server-command.js';

function withRange(command: Command, users?: string): Command {
  const population = new Option('--users <kind>', 'whose records count').choices(POPULATIONS);
  return command
    .option('--from <when>', 'the first day or moment, such as 2030-01-01, in UTC')
    .option('--to <when>', 'the last day, or the first moment to leave out')
    .addOption(users === undefined ? population : population.default(users));
}

function typeOption(): Option {
  return new Option('--type <types>', 'only these types, such as UPSERT,gate_shown').argParser(
    (text, earlier: string[] = []) => {
      const types = text
        .toLowerCase()
        .split(/[\s,]+/)
        .filter(Boolean);
      if (types.length === 0) throw new InvalidArgumentError('It must name a type.');
      return [...earlier, ...types];
    },
  );
}

export function eventsCommand(): Command {
  const exporting = serverCommand<ExportFlags>(
    'export',
    'write the redacted feed',
    async (session) => {
      const { exportEvents } = await import('../analytics/commands/export-events.js');
      await exportEvents(session);
    },
  );
  const format = new Option('--format <format>', 'default: csv for a .csv file, else jsonl');
  withRange(exporting, 'all')
    .addOption(typeOption())
    .addOption(format.choices(['jsonl', 'csv']).conflicts('json'))
    .option('--after <position>', 'start after the record with this position')
    .option('--out <file>', 'write to a new file, and not to standard output')
    .addOption(new Option('--resume', 'go on from the end of that file').conflicts('after'))
    .option('--follow', 'keep waiting for new records');
  return new Command('events').description("read the analysts' feed").addCommand(exporting);
}

export function metricsCommand(): Command {
  const interval = new Option('--interval <interval>', 'the length of a period and of a cohort');
  const format = new Option('--format <format>', 'default: table');
  const only = new Option('--only <table>', 'show one table');
  return withRange(
    serverCommand('metrics', "replay the feed into the product's metrics", showMetrics),
  )
    .addOption(interval.choices(INTERVALS).default('week'))
    .addOption(format.choices(['table', 'csv', 'json']).conflicts('json'))
    .addOption(only.choices(METRICS_TABLES));
}

export function replayCommand(): Command {
  const kafka = new Option('--kafka', 'read the topic that the KAFKA_ settings name');
  const command = new Command('replay')
    .description('run a reducer of your own over the feed, and print its result as JSON')
    .argument('<module>', 'a JavaScript module that exports reduce: see docs/replay.md')
    .addOption(new Option('--file <file>', 'read an exported file').conflicts(['url', 'key']))
    .addOption(kafka.conflicts(['file', 'url', 'key']))
    .option('--url <url>', "the server (default: HANDZ_URL, or the data folder's own)")
    .option('--key <key>', 'an API key (default: HANDZ_API_KEY, or the admin token)')
    .option('--json', 'print the result on one line')
    .addOption(typeOption());
  return withRange(command, 'all').action(async (module: string, flags: ReplayFlags) => {
    const { runReplay } = await import('../analytics/commands/run-replay.js');
    await runReplay(module, flags);
  });
}
