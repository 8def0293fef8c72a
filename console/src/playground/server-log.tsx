import { useEffect, type ReactNode } from 'react';
import { useLive, useWatchable } from '../../../client/src/react/hooks.js';
import type { Flow } from '../../../domain/library/flow.js';
import type { Change, SyncEvent } from '../../../domain/log/event.js';
import type { Conflict } from '../../../domain/sync/conflict-type.js';
import type { List } from '../api.js';
import { useResource } from '../resources.js';
import { Card } from '../ui/layout.js';
import { Loaded } from '../ui/states.js';
import { Badge } from '../ui/text.js';
import type { Scene } from './scene.js';

export function ServerLog({
  scene: { userId, phones, flowId, setUpEvents },
}: {
  scene: Scene;
}): ReactNode {
  const log = useResource<List<SyncEvent>>(`/users/${userId}/log?limit=50`);
  const devices = useResource<List<{ id: string; name: string }>>(`/users/${userId}/devices`);
  const moves = useLive(phones[0].client.moves) ?? [];
  const first = useWatchable(phones[0].client.sync.status).lastSyncAt;
  const second = useWatchable(phones[1].client.sync.status).lastSyncAt;
  // Only a phone's sync can add to this log, so there is nothing to poll for.
  useEffect(() => void log.reload(), [first, second]);

  function describe({ entityType, entityId, revision, data }: Change): [what: string, how: string] {
    if (data === null) return ['Copy', 'deleted'];
    if (entityType === 'conflict') return ['Conflict', (data as Conflict).status];
    if (entityType !== 'flow') return [entityType, `revision ${revision}`];
    const { nodes } = data as Flow;
    const names = nodes.map(({ moveId }) => moves.find(({ id }) => id === moveId)?.data.name);
    return [`${entityId === flowId ? 'Flow' : 'Copy'} r${revision}`, names.join(' → ')];
  }

  const entry = ({ oplogId, type, deviceId, changes }: SyncEvent): ReactNode => (
    <li key={oplogId}>
      <p className="event-head">
        <code>#{oplogId}</code>
        <strong>{devices.data?.items.find(({ id }) => id === deviceId)?.name}</strong>
        <Badge tone={type === 'RESOLVE_CONFLICT' ? 'good' : changes.length > 1 ? 'warn' : 'info'}>
          {type}
        </Badge>
      </p>
      {changes.map(describe).map(([what, how], at) => (
        <p key={at} className="event-change">
          <span className="soft">{what}</span> <span>{how}</span>
        </p>
      ))}
    </li>
  );

  return (
    <Card title="The server’s log" lead="One event for each change, the newest first.">
      <Loaded from={log}>
        {({ items, next }) => (
          <div className="events" role="log" aria-label="Events" tabIndex={0}>
            <ol>{items.filter(({ oplogId }) => oplogId > setUpEvents).map(entry)}</ol>
            <small>
              {next
                ? 'Older events are on the timeline.'
                : `#1 to #${setUpEvents} created the moves.`}
            </small>
          </div>
        )}
      </Loaded>
    </Card>
  );
}
