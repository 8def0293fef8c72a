import { useState, type ReactNode } from 'react';
import type { List } from '../../api.js';
import { count, words } from '../../format.js';
import { useResource, type Resource } from '../../resources.js';
import { Badge } from '../../ui/text.js';

/** The server stops counting here. */
const LAG_COUNTED = 10_000;
const TONES = { live: 'good', rebuilding: 'info', paused: 'warn' } as const;

export interface Rebuild {
  readonly generation: string;
  readonly applied: number;
  readonly total: number;
  readonly eventsPerSecond: number | null;
  readonly secondsLeft: number | null;
  readonly cancellable: boolean;
}

export interface Projection {
  readonly name: string;
  readonly version: number;
  readonly generation: string | null;
  readonly status: keyof typeof TONES;
  readonly lag: number;
  readonly rebuild: Rebuild | null;
  readonly parkedCount: number;
  readonly parked: readonly { streamId: string; oplogId: number; error: string | null }[];
}

export function useProjections(): Resource<List<Projection>> {
  const [busy, setBusy] = useState(false);
  return useResource<List<Projection>>('/projections', {
    refreshInterval: busy ? 500 : 3_000,
    onSuccess: ({ items }) => setBusy(items.some(({ status }) => status === 'rebuilding')),
  });
}

export function lagText(lag: number): string {
  return `${count(lag)}${lag >= LAG_COUNTED ? '+' : ''}`;
}

export function StatusBadge({ of: { status } }: { of: Projection }): ReactNode {
  return <Badge tone={TONES[status]}>{words(status)}</Badge>;
}
