import { median } from '../timing.js';
import { type Figure, format, judge } from './figure.js';
import type { Results } from './results.js';

const HEADINGS = ['Work', 'Side', 'Median', 'Range', 'First ÷ this', 'Target', 'Result'];
const WORDS = { goal: 'meets the goal', target: 'meets the target', neither: 'falls short' };

export function markdownTable({ run, figures, failed }: Results): string {
  const rows = [HEADINGS, ...figures.flatMap(rowsOf)];
  const widths = HEADINGS.map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0)));
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const { rounds, scale, users, profile } = run.options;
  return [
    ...rows.map(
      (row) => `| ${widths.map((width, at) => (row[at] ?? '').padEnd(width)).join(' | ')} |`,
    ),
    '',
    `Rounds: ${rounds}. Scale: ${scale}. Users: ${users}. ${run.hardware}; Node ${run.node}.`,
    `Load average at the start: ${format(run.loadAverage)}.`,
    ...(profile ? ['The profiler was on, and slowed our side.'] : []),
    ...(failed.length > 0 ? [`Failed: ${failed.join(', ')}.`] : []),
  ].join('\n');
}

function rowsOf(figure: Figure): string[][] {
  const sides = Object.entries(figure.samples);
  const first = median(sides[0]?.[1] ?? []);
  return sides.map(([side, values], at) => [
    at === 0 ? figure.work : '',
    side,
    `${format(median(values))} ${figure.unit}`,
    values.length > 1 ? `${format(Math.min(...values))} to ${format(Math.max(...values))}` : '',
    at === 0 ? '' : `${format(first / median(values))}×`,
    ...(at === 0 ? verdictCells(figure) : []),
  ]);
}

function verdictCells(figure: Figure): string[] {
  const verdict = judge(figure);
  if (!verdict || !figure.target) return [];
  const { bound, reach, goal } = figure.target;
  const unit = verdict.against === undefined ? ` ${figure.unit}` : `× ${verdict.against}`;
  return [`${bound} ${reach}${unit}${goal ? `; goal ${goal}×` : ''}`, WORDS[verdict.meets]];
}
