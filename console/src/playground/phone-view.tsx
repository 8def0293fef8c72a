import { useRef, type ReactNode } from 'react';
import type { Choice, Conflict, Flow, Item, SaveStatus } from '../../../client/src/index.js';
import { useCollection, useLive, useWatchable } from '../../../client/src/react/hooks.js';
import { counted } from '../format.js';
import { useStore } from '../store.js';
import { Button } from '../ui/button.js';
import { Switch } from '../ui/form.js';
import { Icon } from '../ui/icon.js';
import { Failure, Loading } from '../ui/states.js';
import { Badge, type Tone } from '../ui/text.js';
import type { Phone } from './phone.js';
import { chainOf } from './scene.js';

const MOST_MOVES = 6;

const TONES: Record<SaveStatus, Tone> = {
  Saved: 'good',
  'Saving...': 'plain',
  'Saved locally': 'warn',
  'Sync error': 'bad',
};

type Names = (flow: Flow | undefined) => string[];

export function PhoneView({ phone, flowId }: { phone: Phone; flowId: string }): ReactNode {
  const { client } = phone;
  const screen = useRef<HTMLDivElement>(null);
  const online = useStore(phone.online);
  const { pendingCount, blockingErrors } = useWatchable(client.sync.status);
  const moves = useLive(client.moves) ?? [];
  const flows = useLive(client.flows) ?? [];
  const [conflict] = useCollection(client.conflicts, { where: (it) => it.status === 'open' }) ?? [];
  const flow = flows.find(({ id }) => id === flowId);
  const names: Names = (of) =>
    of?.nodes.map(({ moveId }) => moves.find(({ id }) => id === moveId)?.data.name ?? '…') ?? [];

  async function resolve(id: string, choice: Choice): Promise<void> {
    await client.conflicts.resolve(id, choice);
    // The button that was pressed is about to go.
    screen.current?.focus();
  }

  return (
    <section className={online ? 'phone' : 'phone offline'} aria-label={phone.name}>
      <div className="phone-bar">
        <h2>{phone.name}</h2>
        <Switch on={online} onChange={(on) => phone.setOnline(on)}>
          Network
        </Switch>
      </div>
      <div className="phone-screen" ref={screen} tabIndex={-1}>
        {blockingErrors.map(({ code, message }) => (
          <Failure key={code}>{message}</Failure>
        ))}
        {flow === undefined ? (
          <Loading />
        ) : (
          <>
            <div className="flow-head">
              <h3>{flow.data.name}</h3>
              <Badge tone={TONES[flow.status]}>{flow.status}</Badge>
            </div>
            {conflict ? (
              <ConflictView conflict={conflict} flows={flows} names={names} resolve={resolve} />
            ) : (
              <Editor phone={phone} flow={flow} names={names} />
            )}
          </>
        )}
        {!conflict &&
          flows
            .filter(({ id, data }) => id !== flowId && !data.conflictOf)
            .map(({ id, data }) => (
              <p key={id} className="version">
                <small>Kept as a second flow</small>
                {names(data).join(' → ')}
              </p>
            ))}
      </div>
      <p className="phone-foot">
        {online ? 'Online' : 'Offline'} ·{' '}
        {pendingCount > 0 ? `${counted(pendingCount, 'edit')} to send` : 'nothing to send'}
      </p>
    </section>
  );
}

function Editor({
  phone,
  flow,
  names,
}: {
  phone: Phone;
  flow: Item<Flow>;
  names: Names;
}): ReactNode {
  const { client } = phone;
  const moves = useLive(client.moves) ?? [];
  const moveIds = flow.data.nodes.map(({ moveId }) => moveId);
  const save = (ids: string[]): Promise<unknown> => client.flows.save(chainOf(ids), { from: flow });
  return (
    <>
      <ol className="chain" aria-label="Moves">
        {names(flow.data).map((name, at) => (
          <li key={at}>
            <span>{name}</span>
            <Button
              kind="quiet"
              label={`Remove move ${at + 1}, ${name}`}
              disabled={moveIds.length === 1}
              onPress={() => save(moveIds.toSpliced(at, 1))}
            >
              <Icon name="close" />
            </Button>
          </li>
        ))}
      </ol>
      <div className="palette">
        <small>{moveIds.length < MOST_MOVES ? 'Add a move' : 'Remove a move to add another'}</small>
        {moves.map(({ id, data: { name } }) => (
          <Button
            key={id}
            label={`Add ${name}`}
            disabled={moveIds.length >= MOST_MOVES}
            onPress={() => save([...moveIds, id])}
          >
            {name}
          </Button>
        ))}
      </div>
    </>
  );
}

interface ConflictProps {
  readonly conflict: Item<Conflict>;
  readonly flows: readonly Item<Flow>[];
  readonly names: Names;
  readonly resolve: (id: string, choice: Choice) => Promise<void>;
}

function ConflictView({ conflict: { id, data }, flows, names, resolve }: ConflictProps): ReactNode {
  const sides = [
    {
      title: 'Reached the server first',
      flowId: data.entityId,
      choice: 'keepTheirs',
      words: 'Keep the first',
    },
    {
      title: 'Came second, kept as a copy',
      flowId: data.copyId,
      choice: 'keepMine',
      words: 'Keep the second',
    },
  ] as const;
  return (
    <div className="conflict">
      <p className="conflict-title">
        <Icon name="fork" /> Edited on two phones
      </p>
      {sides.map(({ title, flowId, choice, words }) => (
        <div key={choice} className="version">
          <small>{title}</small>
          <strong>{names(flows.find((it) => it.id === flowId)?.data).join(' → ')}</strong>
          <Button onPress={() => resolve(id, choice)}>{words}</Button>
        </div>
      ))}
      <Button kind="primary" onPress={() => resolve(id, 'keepBoth')}>
        Keep both
      </Button>
    </div>
  );
}
