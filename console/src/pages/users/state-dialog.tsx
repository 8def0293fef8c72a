import type { ReactNode } from 'react';
import type { JsonObject } from '../../../../domain/json/json-value.js';
import type { Change } from '../../../../domain/log/event.js';
import { words } from '../../format.js';
import { usePages } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { Fold } from '../../ui/fold.js';
import { Empty, Loaded } from '../../ui/states.js';
import { More } from '../../ui/table.js';
import { JsonText } from '../../ui/text.js';

export function StateDialog(props: {
  userId: string;
  oplogId: number;
  onClose: () => void;
}): ReactNode {
  const state = usePages<Change>(`/users/${props.userId}/state?oplogId=${props.oplogId}`);
  const entry = ({ entityType, entityId, revision, data }: Change): ReactNode => (
    <Fold
      key={`${entityType}/${entityId}`}
      summary={
        <>
          <span className="subject">
            <Subject type={entityType} data={data} />
          </span>
          <small>revision {revision}</small>
        </>
      }
    >
      <JsonText label={`The ${entityType}`} value={data} />
    </Fold>
  );
  return (
    <Dialog title={`State as of #${props.oplogId}`} wide onClose={props.onClose}>
      <div>
        <Loaded from={state}>
          {(items) =>
            items.length === 0 ? (
              <Empty icon="list" title="Nothing existed then" />
            ) : (
              <ul className="timeline">{items.map(entry)}</ul>
            )
          }
        </Loaded>
        <More of={state} />
      </div>
      <div className="actions">
        <Button onPress={props.onClose}>Close</Button>
      </div>
    </Dialog>
  );
}

export function Subject({ type, data }: { type: string; data: JsonObject | null }): ReactNode {
  return (
    <>
      <span className="soft">{words(type)}</span>{' '}
      {typeof data?.name === 'string' && <bdi>{data.name}</bdi>}
    </>
  );
}
