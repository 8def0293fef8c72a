import { useState, type ReactNode } from 'react';
import type { Metrics as Figures } from '../../../domain/analytics/metrics/metrics.js';
import { withQuery } from '../api.js';
import { counted, date } from '../format.js';
import { REPLAY, useResource } from '../resources.js';
import { Form, Input, Select, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty, Loaded } from '../ui/states.js';
import { Badge } from '../ui/text.js';
import { Report } from './metrics/report.js';

const INTERVALS = { week: 'Week', day: 'Day', month: 'Month' };
const USERS = { '': 'Real, if any', real: 'Real', synthetic: 'Synthetic', all: 'All' };

export default function Metrics(): ReactNode {
  const [request, setRequest] = useState<Values>({ interval: 'week' });
  const path = withQuery('/metrics', request);
  const metrics = useResource<Figures>(path, REPLAY);
  const replay = (values: Values): unknown =>
    withQuery('/metrics', values) === path ? metrics.reload() : setRequest(values);
  return (
    <Page title="Metrics" lead="Replayed from the log, for any past range. Days are in UTC.">
      <Form className="inline-form" submit="Replay" onSubmit={replay}>
        <Input label="From" name="from" type="date" />
        <Input label="To" name="to" type="date" />
        <Select label="By" name="interval" options={INTERVALS} />
        <Select label="Users" name="users" options={USERS} />
      </Form>
      <Loaded from={metrics}>
        {(figures) => (
          <>
            <Scope of={figures} />
            {figures.totals.activeUsers + figures.totals.signups > 0 ? (
              <Report of={figures} />
            ) : (
              <div className="card">
                <Empty icon="chart" title="No activity in this range">
                  To try this page, <code>npm run handz -- seed</code> adds synthetic users with
                  months of history.
                </Empty>
              </div>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Scope({ of: { from, to, users, usersLeftOut } }: { of: Figures }): ReactNode {
  const lastDay = new Date(Date.parse(to) - 1).toISOString();
  const others = users === 'real' ? 'synthetic user' : 'real user';
  return (
    <p className="soft" role="status">
      {users === 'synthetic' && <Badge tone="warn">Synthetic users</Badge>} {date(from)} to{' '}
      {date(lastDay)}
      {usersLeftOut > 0 && `, leaving out ${counted(usersLeftOut, others)}`}.
    </p>
  );
}
