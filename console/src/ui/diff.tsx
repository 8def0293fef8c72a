import { diffLines, type ChangeObject } from 'diff';
import type { ReactNode } from 'react';
import type { Json, JsonObject } from '../../../domain/json/json-value.js';
import { counted } from '../format.js';

const CONTEXT_LINES = 2;
/** A diff's cost grows with the square of this. Past it, one version simply replaces the other. */
const MOST_EDITS = 1_000;

type Part = Pick<ChangeObject<string>, 'value' | 'added' | 'removed'>;

interface DiffProps {
  readonly label: string;
  readonly before: JsonObject | null;
  readonly after: JsonObject | null;
}

export function Diff({ label, before, after }: DiffProps): ReactNode {
  const [left, right] = [textOf(before), textOf(after)];
  if (left === right) return <p className="soft">No field changed.</p>;
  const parts: Part[] = diffLines(left, right, { maxEditLength: MOST_EDITS }) ?? [
    { value: left, added: false, removed: true },
    { value: right, added: true, removed: false },
  ];
  return (
    <div className="diff" role="group" aria-label={label} tabIndex={0}>
      {parts.map(({ value, added, removed }, index) => {
        if (added) return <ins key={index}>{marked('+', linesOf(value))}</ins>;
        if (removed) return <del key={index}>{marked('−', linesOf(value))}</del>;
        return <Unchanged key={index} lines={linesOf(value)} />;
      })}
    </div>
  );
}

function Unchanged({ lines }: { lines: string[] }): ReactNode {
  const hidden = lines.length - 2 * CONTEXT_LINES;
  if (hidden < 2) return <div>{marked(' ', lines)}</div>;
  return (
    <>
      <div>{marked(' ', lines.slice(0, CONTEXT_LINES))}</div>
      <div className="gap">{counted(hidden, 'unchanged line')}</div>
      <div>{marked(' ', lines.slice(-CONTEXT_LINES))}</div>
    </>
  );
}

function linesOf(text: string): string[] {
  return text.split('\n').slice(0, -1);
}

function marked(sign: string, lines: string[]): string {
  return lines.map((line) => `${sign} ${line}`).join('\n');
}

/** A line for each field, and for each item of a list. JSON's quoting keeps text on its line. */
function textOf(data: JsonObject | null): string {
  const lines = ([name, value]: [string, Json | undefined]): string[] => {
    const key = JSON.stringify(name).slice(1, -1);
    return Array.isArray(value) && value.length > 0
      ? [`${key}:`, ...value.map((item) => `  ${JSON.stringify(item)}`)]
      : [`${key}: ${JSON.stringify(value)}`];
  };
  const fields = Object.entries(data ?? {}).sort(([a], [b]) => (a < b ? -1 : 1));
  return fields
    .flatMap(lines)
    .map((line) => `${line}\n`)
    .join('');
}
