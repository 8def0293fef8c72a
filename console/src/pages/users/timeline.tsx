import { useState, type ReactNode } from 'react';
import type { JsonObject } from '../../../../domain/json/json-value.js';
import type { Change, SyncEvent } from '../../../../domain/log/event.js';
import { withQuery, type List } from '../../api.js';
import { moment } from '../../format.js';
import { usePages, useResource } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { Diff } from '../../ui/diff.js';
import { Fold } from '../../ui/fold.js';
import { Form, Input } from '../../ui/form.js';
import { Card } from '../../ui/layout.js';
import { Empty, Loaded } from '../../ui/states.js';
import { More } from '../../ui/table.js';
import { Badge, JsonText, ShortId, Time } from '../../ui/text.js';
import { StateDialog, Subject } from './state-dialog.js';

interface LoggedEvent extends SyncEvent {
  readonly resolution: string | null;
  readonly changes: readonly (Change & { before: JsonObject | null })[];
}

export function Timeline({ userId }: { userId: string }): ReactNode {
  const [from, setFrom] = useState<string>();
  const [stateAt, setStateAt] = useState<number>();
  const log = usePages<LoggedEvent>(withQuery(`/users/${userId}/log`, { limit: 25, cursor: from }));
  const devices = useResource<List<{ id: string; name: string | null }>>(
    `/users/${userId}/devices`,
  );

  function author({ deviceId, authorId }: LoggedEvent): ReactNode {
    if (authorId !== undefined) return 'A participant';
    if (deviceId === null) return 'The server';
    return devices.data?.items.find(({ id }) => id === deviceId)?.name ?? <ShortId id={deviceId} />;
  }

  const entry = (event: LoggedEvent): ReactNode => {
    const {
      oplogId,
      type,
      resolution,
      recordedAt,
      changes: [first],
    } = event;
    const summary = (
      <>
        <code>#{oplogId}</code>
        <Badge tone="info">{type}</Badge>
        {resolution && <Badge tone="warn">Conflict: {resolution}</Badge>}
        <span className="subject">
          {first && <Subject type={first.entityType} data={first.data ?? first.before} />}
        </span>
        <small>
          <bdi>{author(event)}</bdi> · <Time at={recordedAt} />
        </small>
      </>
    );
    return (
      <Fold key={oplogId} summary={summary}>
        <Changes of={event} />
        <div className="actions">
          <Button onPress={() => setStateAt(oplogId)}>See the state as of #{oplogId}</Button>
          <small>{moment(recordedAt)}</small>
        </div>
      </Fold>
    );
  };

  return (
    <Card
      title="Timeline"
      lead="The user’s log, the newest first. Open an event to see what it changed."
      actions={
        <Form className="inline-form" submit="Go" onSubmit={({ oplogId }) => setFrom(oplogId)}>
          <Input
            label="Back from event"
            name="oplogId"
            type="number"
            min={1}
            placeholder="Newest"
          />
        </Form>
      }
    >
      <Loaded from={log}>
        {(events) =>
          events.length === 0 ? (
            <Empty icon="list" title="This user has saved nothing yet" />
          ) : (
            <ol className="timeline">{events.map(entry)}</ol>
          )
        }
      </Loaded>
      <More of={log} />
      {stateAt !== undefined && (
        <StateDialog userId={userId} oplogId={stateAt} onClose={() => setStateAt(undefined)} />
      )}
    </Card>
  );
}

function Changes({ of: { changes, detail } }: { of: LoggedEvent }): ReactNode {
  return (
    <>
      {changes.length === 0 && <p className="soft">It changed nothing.</p>}
      {changes.map(({ entityType, entityId, revision, before, data }) => (
        <div key={`${entityType}/${entityId}`} className="stack">
          <p>
            <strong>{data === null ? 'Deleted' : before === null ? 'Added' : 'Changed'}</strong>{' '}
            {entityType} <ShortId id={entityId} />
            <span className="soft"> · revision {revision}</span>
          </p>
          <Diff label={`Change to the ${entityType}`} before={before} after={data} />
        </div>
      ))}
      {detail && <JsonText label="Detail" value={detail} />}
    </>
  );
}
