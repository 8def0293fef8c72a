import { useEffect, useState, type ReactNode } from 'react';
import { call } from '../api.js';
import { count, counted, duration } from '../format.js';
import { Button } from '../ui/button.js';
import { Ask } from '../ui/dialog.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { Progress } from '../ui/meter.js';
import { Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { UserLink } from '../ui/text.js';
import { announce } from '../ui/toasts.js';
import { lagText, StatusBadge, useProjections } from './projections/projection.js';
import type { Projection, Rebuild } from './projections/projection.js';
import { VerifyDialog } from './projections/verify-dialog.js';

export default function Projections(): ReactNode {
  const projections = useProjections();
  return (
    <Page
      title="Projections"
      lead="Read models, folded from the log. Any of them can be rebuilt while it serves."
    >
      <Loaded from={projections}>
        {({ items }) =>
          items.map((it) => <ProjectionCard key={it.name} of={it} reload={projections.reload} />)
        }
      </Loaded>
    </Page>
  );
}

function ProjectionCard({
  of,
  reload,
}: {
  of: Projection;
  reload: () => Promise<unknown>;
}): ReactNode {
  const { name, version, status, generation, lag, rebuild, parked, parkedCount } = of;
  const [verifying, setVerifying] = useState(false);
  const [awaited, setAwaited] = useState<string>();

  useEffect(() => {
    if (awaited === generation) announce(`${name} is rebuilt, and its new tables are live.`);
  }, [awaited, generation, name]);

  async function act(action: string, method = 'POST'): Promise<void> {
    const answer = await call<{ generation?: string }>(method, `/projections/${name}/${action}`);
    if (action === 'rebuild' && method === 'POST') setAwaited(answer.generation);
    await reload();
  }

  const actions = (
    <>
      <Button label={`Verify ${name}`} onPress={() => setVerifying(true)}>
        Verify
      </Button>
      {status === 'paused' ? (
        <Button kind="primary" label={`Resume ${name}`} onPress={() => act('resume')}>
          Resume
        </Button>
      ) : (
        <Ask
          button="Pause"
          label={`Pause ${name}`}
          title={`Pause ${name}?`}
          danger
          onSubmit={() => act('pause')}
        >
          <p>
            It applies no event until it is resumed. Users who write meanwhile may find that reads
            which need it fail.
          </p>
        </Ask>
      )}
      <Ask
        button="Rebuild"
        label={`Rebuild ${name}`}
        title={`Rebuild ${name}?`}
        disabled={rebuild !== null}
        onSubmit={() => act('rebuild')}
      >
        <p>
          New tables fill beside the live ones and replace them in one step. Reads go on meanwhile.
          It takes as much disk again.
        </p>
      </Ask>
    </>
  );

  return (
    <Card title={name} actions={actions}>
      <div className="padded stack">
        <Facts
          of={{
            Status: <StatusBadge of={of} />,
            Lag: lag === 0 ? 'Caught up' : `${lagText(lag)} behind`,
            'Parked streams': count(parkedCount),
            Version: version,
          }}
        />
        {rebuild && (
          <RebuildProgress name={name} of={rebuild}>
            <Ask
              button="Cancel rebuild"
              title={`Cancel the rebuild of ${name}?`}
              submit="Drop the new tables"
              danger
              onSubmit={() => act('rebuild', 'DELETE')}
            >
              <p>Its progress is lost. The live tables stay as they are.</p>
            </Ask>
          </RebuildProgress>
        )}
      </div>
      {parkedCount > 0 && (
        <>
          <Table
            label={`Parked streams of ${name}`}
            rows={parked}
            keyOf={({ streamId }) => streamId}
            columns={[
              { name: 'Parked user', cell: ({ streamId }) => <UserLink id={streamId} /> },
              { name: 'At event', cell: ({ oplogId }) => `#${oplogId}` },
              { name: 'Error', cell: ({ error }) => <code>{error}</code> },
            ]}
          />
          <div className="more">
            <Button
              onPress={() => act('retry').then(() => announce('A worker will try them again.'))}
            >
              Retry {counted(parkedCount, 'parked stream')}
            </Button>
          </div>
        </>
      )}
      {verifying && <VerifyDialog name={name} onClose={() => setVerifying(false)} />}
    </Card>
  );
}

function RebuildProgress(props: { name: string; of: Rebuild; children: ReactNode }): ReactNode {
  const { applied, total, eventsPerSecond, secondsLeft, cancellable } = props.of;
  const facts = [
    `${count(applied)} of about ${counted(total, 'event')}`,
    eventsPerSecond !== null && `${count(eventsPerSecond)} a second`,
    secondsLeft !== null && `${duration(secondsLeft)} left`,
  ];
  return (
    <div className="rebuild">
      <div className="stack">
        <p>{facts.filter(Boolean).join(' · ')}</p>
        <Progress
          label={`Rebuild of ${props.name}`}
          share={total > 0 ? Math.min(1, applied / total) : null}
        />
      </div>
      {cancellable && props.children}
    </div>
  );
}
