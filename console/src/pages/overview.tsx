import { useState, type ReactNode } from 'react';
import { count, counted, NONE, percent, timeOfDay } from '../format.js';
import { useResource } from '../resources.js';
import { href } from '../router.js';
import { Chart, type Series } from '../ui/chart.js';
import { Segments } from '../ui/form.js';
import { Card, Page, Stats } from '../ui/layout.js';
import { Empty, Loaded } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { lagText, StatusBadge, type Projection } from './projections/projection.js';

const RANGES = { 15: '15 min', 60: '1 hour', 360: '6 hours', 1440: '24 hours' };

type Figures = Record<
  'pushes' | 'pulls' | 'ops' | 'conflicts' | 'rejections' | 'failures' | 'liveConnections' | 'lag',
  number
> & { meanPushMs: number | null };

interface Traffic {
  readonly liveConnections: number;
  readonly errorQueue: number;
  readonly projections: readonly Projection[];
  readonly stepSeconds: number;
  readonly totals: Figures;
  readonly points: readonly (Figures & { at: string })[];
}

export default function Overview(): ReactNode {
  const [minutes, setMinutes] = useState('60');
  const traffic = useResource<Traffic>(`/overview?minutes=${minutes}`, {
    refreshInterval: 5_000,
    keepPreviousData: true,
  });
  return (
    <Page
      title="Overview"
      lead="Sync traffic from every node, as it happens."
      actions={
        <Segments<string> label="Range" options={RANGES} value={minutes} onChange={setMinutes} />
      }
    >
      <Loaded from={traffic}>{(data) => <Board of={data} />}</Loaded>
    </Page>
  );
}

function Board({ of }: { of: Traffic }): ReactNode {
  const { totals, points, projections, errorQueue, stepSeconds } = of;
  const lead = `Every ${stepSeconds === 60 ? 'minute' : `${stepSeconds / 60} minutes`}`;
  const axis = { lead, axis: 'Time', labels: points.map(({ at }) => timeOfDay(at)) };
  const series = (name: string, colour: Series['colour'], key: keyof Figures): Series => ({
    name,
    colour,
    values: points.map((point) => point[key]),
  });
  const pushTime = totals.meanPushMs === null ? NONE : `${count(totals.meanPushMs)} ms`;
  return (
    <>
      <Stats
        items={[
          {
            label: 'Ops received',
            value: count(totals.ops),
            note: `${counted(totals.pushes, 'push', 'pushes')}, ${counted(totals.pulls, 'pull')}`,
          },
          { label: 'Mean push', value: pushTime, note: counted(totals.failures, 'server error') },
          {
            label: 'Conflicts',
            value: count(totals.conflicts),
            note: `${percent(totals.conflicts / (totals.ops || 1))} of ops`,
          },
          {
            label: 'Rejections',
            value: count(totals.rejections),
            note: <a href={href('errors')}>{count(errorQueue)} in the queue</a>,
          },
          {
            label: 'Live connections',
            value: count(of.liveConnections),
            note: <a href={href('devices')}>See devices</a>,
          },
        ]}
      />
      {totals.pushes + totals.pulls + totals.failures === 0 ? (
        <div className="card">
          <Empty
            icon="chart"
            title="No device has synced in this range"
            action={
              <a className="button primary" href={href('playground')}>
                Open the playground
              </a>
            }
          >
            The playground puts two phones on this server, right in this tab.
          </Empty>
        </div>
      ) : (
        <div className="columns">
          <Chart
            title="Requests"
            kind="line"
            {...axis}
            series={[series('Pushes', 'blue', 'pushes'), series('Pulls', 'teal', 'pulls')]}
          />
          <Chart
            title="Conflicts and refusals"
            kind="bar"
            {...axis}
            series={[
              series('Conflicts', 'blue', 'conflicts'),
              series('Rejections', 'amber', 'rejections'),
              series('Server errors', 'red', 'failures'),
            ]}
          />
          <Chart
            title="Push time"
            kind="bar"
            {...axis}
            series={[series('Mean, in ms', 'teal', 'meanPushMs')]}
          />
          <Chart
            title="Connections and lag"
            kind="line"
            {...axis}
            series={[
              series('Live connections', 'blue', 'liveConnections'),
              series('Projection lag, in events', 'amber', 'lag'),
            ]}
          />
        </div>
      )}
      <Card title="Projections" actions={<a href={href('projections')}>Rebuild or verify</a>}>
        <Table
          label="Projections"
          rows={projections}
          keyOf={({ name }) => name}
          columns={[
            { name: 'Name', cell: ({ name }) => <strong>{name}</strong> },
            { name: 'Status', cell: (it) => <StatusBadge of={it} /> },
            { name: 'Lag', kind: 'number', cell: ({ lag }) => lagText(lag) },
            {
              name: 'Parked streams',
              kind: 'number',
              cell: ({ parkedCount }) => count(parkedCount),
            },
          ]}
        />
      </Card>
    </>
  );
}
