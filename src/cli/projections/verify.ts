import type { Difference } from '../../../projections/runtime/compare-rows.js';
import type { Verification } from '../../../projections/runtime/verify-streams.js';
import { EXIT } from '../exit-codes.js';
import { interruption } from '../interruption.js';
import { path } from '../remote/admin-api.js';
import type { Session } from '../remote/server-command.js';
import { userIdOf } from '../remote/user-id.js';
import { printable } from '../table.js';
import { projectionNames } from './projection-names.js';

const DIFFERENCES_SHOWN = 1_000;
const COUNTS = ['streams', 'events', 'behind', 'differenceCount'] as const;

type Report = Record<(typeof COUNTS)[number], number> & { name: string; differences: Difference[] };

export async function verify(
  { api, flags, print }: Session<{ user?: string }>,
  given: string[],
): Promise<void> {
  const userId = await userIdOf(api, flags.user);
  const names = await projectionNames(api, given);
  const signal = interruption('The check was stopped. It changed nothing.');
  const { withProgressBar } = await import('../progress-bar.js');
  const items: Report[] = [];
  await withProgressBar(async (progress) => {
    for (const name of names) {
      const show = progress(name);
      const report: Report = {
        name,
        streams: 0,
        events: 0,
        behind: 0,
        differenceCount: 0,
        differences: [],
      };
      items.push(report);
      let cursor: string | undefined;
      do {
        const options = { query: { cursor, userId }, signal };
        const page = await api.call<Verification>(
          'GET',
          path`/projections/${name}/verify`,
          options,
        );
        for (const count of COUNTS) report[count] += page[count];
        report.differences = [...report.differences, ...page.differences].slice(
          0,
          DIFFERENCES_SHOWN,
        );
        show(page.progress, `${report.events.toLocaleString('en-US')} events`);
        cursor = page.next ?? undefined;
      } while (cursor !== undefined);
    }
  });
  print({ items }, () => items.flatMap(linesOf).map(printable).join('\n'));
  if (items.some(({ differenceCount }) => differenceCount > 0)) process.exitCode = EXIT.failed;
}

function linesOf({
  name,
  streams,
  events,
  behind,
  differenceCount,
  differences,
}: Report): string[] {
  const verdict =
    ['no row differs', '1 row differs'][differenceCount] ?? `${differenceCount} rows differ`;
  const late = behind > 0 ? `, streams behind: ${behind}` : '';
  return [
    `${name}: ${verdict} (streams: ${streams}, events: ${events}${late})`,
    ...differences.flatMap(({ table, streamId, kind, key, live, replayed }) => [
      `  ${kind} in ${table}, user ${streamId} ${JSON.stringify(key)}`,
      ...(live ? [`    live:     ${JSON.stringify(live)}`] : []),
      ...(replayed ? [`    replayed: ${JSON.stringify(replayed)}`] : []),
    ]),
  ];
}
