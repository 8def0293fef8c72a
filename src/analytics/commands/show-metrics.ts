import type { Metrics, MetricsRequest } from '../../../domain/analytics/metrics/metrics.js';
import type { Session } from '../../cli/remote/server-command.js';
import { table, type Cell } from '../../cli/table.js';
import { csvLine } from '../files/csv-cells.js';

type TableName = Exclude<
  keyof Metrics,
  keyof MetricsRequest | 'usersLeftOut' | 'lastPeriodIsPartial'
>;
type Row = Record<string, Cell>;

export interface MetricsFlags {
  readonly from?: string;
  readonly to?: string;
  readonly users?: string;
  readonly interval: string;
  readonly format?: 'table' | 'csv' | 'json';
  readonly only?: TableName;
}

const TITLES: Record<TableName, string> = {
  totals: 'Totals',
  series: 'By period',
  retention: 'Retention: how many of each cohort were active, by periods since signup',
  funnel: 'Funnel of those who signed up in the range',
  gateHits: 'Gate hits',
  resolutions: 'Conflicts, by the policy that acted',
  choices: "Users' choices in conflicts",
  saveToSync: 'Time from save to sync',
};

export const METRICS_TABLES = Object.keys(TITLES) as TableName[];

/** So that the table fits a terminal. */
const SHORT_HEADINGS: Record<string, string> = {
  activeUsers: 'active',
  gateRefusals: 'refused',
  gatesShown: 'gates',
  creditsSpent: 'credits',
  sessionsStarted: 'sessions',
  sessionsCompleted: 'done',
  sessionsInterrupted: 'cut',
  completionRate: 'done %',
  conflictRate: 'conflict %',
};

export async function showMetrics({ api, flags }: Session<MetricsFlags>): Promise<void> {
  const { from, to, users, interval, only, format = flags.json ? 'json' : 'table' } = flags;
  // A replay takes as long as the feed is long, so the usual minute does not apply.
  const call = { query: { from, to, users, interval }, signal: new AbortController().signal };
  const metrics = await api.call<Metrics>('GET', '/metrics', call);
  const names = only ? [only] : METRICS_TABLES;
  const texts = {
    json: () => `${JSON.stringify(only ? metrics[only] : metrics)}\n`,
    csv: () => (only ? wideCsv(rowsOf(metrics, only)) : longCsv(metrics, names)),
    table: () => `${[heading(metrics), ...names.map((it) => text(metrics, it))].join('\n\n')}\n`,
  };
  process.stdout.write(texts[format]());
}

function rowsOf(metrics: Metrics, name: TableName): Row[] {
  if (name === 'totals' || name === 'saveToSync') return [{ ...metrics[name] }];
  if (name !== 'retention') return metrics[name].map((row) => ({ ...row }));
  return metrics.retention.map(({ cohort, size, active }) => ({
    cohort,
    size,
    ...Object.fromEntries(active.map((count, later) => [`${metrics.interval}${later}`, count])),
  }));
}

function wideCsv(rows: readonly Row[]): string {
  const columns = Object.keys(rows[0] ?? {});
  const lines = rows.map((row) => columns.map((name) => row[name]));
  return rows.length === 0 ? '' : [columns, ...lines].map(csvLine).join('');
}

/** Every table in one shape, which suits a pivot table or a data frame. */
function longCsv(metrics: Metrics, names: readonly TableName[]): string {
  const lines = names.flatMap((name) =>
    rowsOf(metrics, name).flatMap((row) => {
      const label = Object.values(row).find((value) => typeof value === 'string');
      const figures = Object.entries(row).filter(([, value]) => typeof value !== 'string');
      return figures.map(([figure, value]) => [name, label, figure, value]);
    }),
  );
  return [['table', 'row', 'figure', 'value'], ...lines].map(csvLine).join('');
}

function heading(metrics: Metrics): string {
  const { from, to, interval, users, usersLeftOut, lastPeriodIsPartial } = metrics;
  const others = users === 'real' ? 'synthetic' : 'real';
  return [
    `Metrics of ${users} users, by ${interval}, from ${from} up to ${to}.`,
    usersLeftOut > 0 && `Left out: ${usersLeftOut} ${others}. See --users.`,
    lastPeriodIsPartial &&
      `The last ${interval} is not complete, nor is each cohort's last figure.`,
  ]
    .filter(Boolean)
    .join('\n');
}

function text(metrics: Metrics, name: TableName): string {
  const rows = rowsOf(metrics, name);
  const columns = Object.keys(rows[0] ?? {}).map((column): [string, (row: Row) => Cell] => [
    (SHORT_HEADINGS[column] ?? column.replace(/Ms$/, ' ms')).toUpperCase(),
    ({ [column]: value }) =>
      column.endsWith('Rate') && typeof value === 'number' ? (value * 100).toFixed(1) : value,
  ]);
  return `${TITLES[name]}\n${table(rows, Object.fromEntries(columns))}`;
}
