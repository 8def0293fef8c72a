import { useEffect, useState, type ReactNode } from 'react';
import type { JsonObject } from '../../../../domain/json/json-value.js';
import { call, messageOf, withQuery } from '../../api.js';
import { count, counted } from '../../format.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { Diff } from '../../ui/diff.js';
import { Progress } from '../../ui/meter.js';
import { Failure } from '../../ui/states.js';
import { Badge, UserLink } from '../../ui/text.js';

const DIFFERENCES_SHOWN = 20;

interface Difference {
  readonly table: string;
  readonly streamId: string;
  readonly kind: string;
  readonly live: JsonObject | null;
  readonly replayed: JsonObject | null;
}

interface Report {
  readonly streams: number;
  readonly events: number;
  readonly differenceCount: number;
  readonly differences: readonly Difference[];
  readonly progress: number;
  /** Undefined before the first page. */
  readonly next?: string | null;
}

const START: Report = { streams: 0, events: 0, differenceCount: 0, differences: [], progress: 0 };

export function VerifyDialog({ name, onClose }: { name: string; onClose: () => void }): ReactNode {
  const [report, setReport] = useState(START);
  const [failure, setFailure] = useState<string>();
  const { streams, events, differenceCount, differences, progress, next } = report;

  useEffect(() => {
    if (report.next === null || failure !== undefined) return;
    let wanted = true;
    call<Report>('GET', withQuery(`/projections/${name}/verify`, { cursor: report.next })).then(
      (page) => wanted && setReport(added(report, page)),
      (error: unknown) => wanted && setFailure(messageOf(error)),
    );
    return () => void (wanted = false);
  }, [name, report, failure]);

  const verdict =
    ['No row differs', '1 row differs'][differenceCount] ?? `${count(differenceCount)} rows differ`;
  return (
    <Dialog title={`Verify ${name}`} wide={differenceCount > 0} onClose={onClose}>
      <p className="soft">The log is replayed beside the live tables. Nothing is changed.</p>
      {next !== null && <Progress label="Verified" share={progress} />}
      {failure && <Failure retry={() => setFailure(undefined)}>{failure}</Failure>}
      <p role="status" aria-busy={next !== null}>
        {next === null && <Badge tone={differenceCount > 0 ? 'bad' : 'good'}>{verdict}</Badge>}{' '}
        {counted(events, 'event')} in {counted(streams, 'stream')}
      </p>
      {differences.map(({ table, streamId, kind, live, replayed }, at) => (
        <div key={at} className="stack">
          <p>
            <code>{table}</code>, user <UserLink id={streamId} />: {kind}
          </p>
          <Diff label={`Live and replayed row ${at + 1}`} before={live} after={replayed} />
        </div>
      ))}
      <div className="actions">
        <Button onPress={onClose}>{next === null ? 'Close' : 'Stop'}</Button>
      </div>
    </Dialog>
  );
}

function added(sum: Report, page: Report): Report {
  return {
    ...page,
    streams: sum.streams + page.streams,
    events: sum.events + page.events,
    differenceCount: sum.differenceCount + page.differenceCount,
    differences: [...sum.differences, ...page.differences].slice(0, DIFFERENCES_SHOWN),
  };
}
