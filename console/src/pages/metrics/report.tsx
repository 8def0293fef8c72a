import type { ReactNode } from 'react';
import type { Cohort, Counts, Metrics } from '../../../../domain/analytics/metrics/metrics.js';
import { count, counted, date, day, duration, percent, words } from '../../format.js';
import { Chart, type Series } from '../../ui/chart.js';
import { Card, Stats } from '../../ui/layout.js';
import { Bars, type Bar } from '../../ui/meter.js';
import { Table } from '../../ui/table.js';

const PERIODS_SHOWN = 12;
const STEPS = {
  signup: 'Signed up',
  firstFlow: 'Saved a flow',
  practice: 'Practised',
  trial: 'Began a trial',
  pro: 'Became Pro',
};

const delay = (ms: number | null): string => duration(ms === null ? null : ms / 1000);

export function Report({ of }: { of: Metrics }): ReactNode {
  const { totals, saveToSync, funnel } = of;
  const label = of.interval === 'month' ? date : day;
  const axis = { axis: words(of.interval), labels: of.series.map(({ period }) => label(period)) };
  const series = (name: string, colour: Series['colour'], key: keyof Counts): Series => ({
    name,
    colour,
    values: of.series.map((period) => period[key]),
  });
  const signups = funnel[0]?.users ?? 0;
  return (
    <>
      <Stats
        items={[
          {
            label: 'Active users',
            value: count(totals.activeUsers),
            note: counted(totals.signups, 'signup'),
          },
          {
            label: 'Practice completed',
            value: percent(totals.completionRate),
            note: counted(totals.sessionsStarted, 'session'),
          },
          {
            label: 'Credits spent',
            value: count(totals.creditsSpent),
            note: counted(totals.gateRefusals, 'gate refusal'),
          },
          {
            label: 'Conflict rate',
            value: percent(totals.conflictRate),
            note: `of ${counted(totals.edits, 'edit')}`,
          },
          {
            label: 'Median save to sync',
            value: delay(saveToSync.p50Ms),
            note: saveToSync.count > 0 && `90% within ${delay(saveToSync.p90Ms)}`,
          },
        ]}
      />
      <div className="columns">
        <Chart
          title="Users"
          kind="line"
          {...axis}
          series={[series('Active', 'blue', 'activeUsers'), series('Signups', 'teal', 'signups')]}
        />
        <Chart
          title="Practice sessions"
          kind="bar"
          {...axis}
          series={[
            series('Completed', 'blue', 'sessionsCompleted'),
            series('Interrupted', 'amber', 'sessionsInterrupted'),
          ]}
        />
        <Ranking
          title="Funnel"
          lead="Those who reached each step and all before it."
          items={funnel.map(({ step, users }) => ({
            label: STEPS[step],
            value: users,
            text: (
              <>
                {count(users)}{' '}
                <span className="soft">· {percent(signups > 0 ? users / signups : null)}</span>
              </>
            ),
          }))}
        />
        <Ranking
          title="Gate hits"
          lead="Refused by the server, or shown by an app."
          items={of.gateHits
            .toSorted((a, b) => b.users - a.users)
            .map(({ reason, refused, shown, users }) => ({
              label: words(reason),
              value: users,
              text: (
                <>
                  {counted(users, 'user')}{' '}
                  <span className="soft">
                    · {count(refused)} refused · {count(shown)} shown
                  </span>
                </>
              ),
            }))}
        />
        <Ranking
          title="Conflicts"
          lead="By the policy that acted."
          items={of.resolutions.map((it) => bar(it.policy, it.count))}
        />
        <Ranking
          title="Resolutions"
          lead="What users chose."
          items={of.choices.map((it) => bar(it.choice, it.count))}
        />
      </div>
      <Retention of={of} />
    </>
  );
}

function bar(name: string, value: number): Bar {
  return { label: words(name), value, text: count(value) };
}

function Ranking({ title, lead, items }: { title: string; lead: string; items: Bar[] }): ReactNode {
  return (
    <Card title={title} lead={lead}>
      {items.length > 0 ? (
        <Bars items={items} />
      ) : (
        <p className="padded soft">None in this range.</p>
      )}
    </Card>
  );
}

function Retention({ of }: { of: Metrics }): ReactNode {
  const { retention, interval, lastPeriodIsPartial } = of;
  const cohorts = retention.filter(({ size }) => size > 0);
  const length = Math.min(
    PERIODS_SHOWN,
    Math.max(0, ...cohorts.map(({ active }) => active.length)),
  );
  const heat =
    (at: number) =>
    ({ active, size }: Cohort): ReactNode => {
      const users = active[at];
      if (users === undefined) return null;
      const share = Math.round((100 * users) / size);
      const background = `color-mix(in srgb, var(--blue) ${share * 0.55}%, var(--surface))`;
      return (
        <span className="heat" style={{ background }}>
          {share}%{lastPeriodIsPartial && at === active.length - 1 && '*'}
        </span>
      );
    };
  const footnote = lastPeriodIsPartial ? ` * That ${interval} is not complete.` : '';
  if (cohorts.length === 0) return null;
  return (
    <Card
      title="Retention"
      lead={`Of those who signed up in a ${interval}, the share active in each ${interval} from then.${footnote}`}
    >
      <Table
        label="Retention"
        rows={cohorts}
        keyOf={({ cohort }) => cohort}
        columns={[
          { name: 'Cohort', cell: ({ cohort }) => date(cohort) },
          { name: 'Users', kind: 'number', cell: ({ size }) => count(size) },
          ...Array.from({ length }, (_, at) => ({
            name: `+${at}`,
            kind: 'number' as const,
            cell: heat(at),
          })),
        ]}
      />
    </Card>
  );
}
