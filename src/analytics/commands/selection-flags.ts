import type { Population } from '../../../domain/analytics/metrics/metrics.js';
import type { Selection } from '../../../domain/analytics/replay/replay.js';
import { parseEdge, type Edge } from '../../../domain/analytics/time-range.js';
import { CommandError, EXIT } from '../../cli/exit-codes.js';

export interface SelectionFlags {
  readonly from?: string;
  readonly to?: string;
  readonly users: Population;
  readonly type?: readonly string[];
}

export function selectionOf(flags: SelectionFlags): Selection {
  const read = (edge: Edge): number | undefined => {
    const time = parseEdge(flags[edge]?.trim(), edge);
    if (time !== undefined || flags[edge] === undefined) return time;
    const forms = 'a date or an RFC 3339 time, such as 2030-01-31 or 2030-01-31T18:00:00Z';
    throw new CommandError(`--${edge} must be ${forms}.`, EXIT.usage);
  };
  const [from, to] = [read('from'), read('to')];
  if ((from ?? -Infinity) < (to ?? Infinity)) return { ...flags, from, to };
  throw new CommandError('--from must be before --to.', EXIT.usage);
}
