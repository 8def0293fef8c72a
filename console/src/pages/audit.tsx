import { useState, type ReactNode } from 'react';
import { withQuery } from '../api.js';
import { usePages } from '../resources.js';
import { Form, Input, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { PagedTable, type Column } from '../ui/table.js';
import { Badge, Time, UserLink } from '../ui/text.js';

interface Entry {
  readonly id: number;
  readonly at: string;
  readonly keyName: string;
  readonly role: string;
  readonly action: string;
  readonly userId: string | null;
  readonly details: Record<string, string | number | boolean | null>;
  readonly status: number | null;
}

const COLUMNS: Column<Entry>[] = [
  { name: 'When', cell: ({ at }) => <Time at={at} /> },
  {
    name: 'Key',
    cell: ({ keyName, role }) => (
      <>
        {keyName}
        <small>{role}</small>
      </>
    ),
  },
  {
    name: 'Action',
    cell: ({ action, details }) => (
      <>
        <code>{action.replace('/v1/admin', '')}</code>
        <small className="prose">
          {Object.entries(details)
            .flatMap(([name, value]) => (value === null ? [] : `${name}: ${value}`))
            .join(' · ')}
        </small>
      </>
    ),
  },
  { name: 'User', cell: ({ userId }) => <UserLink id={userId} /> },
  {
    name: 'Answer',
    cell: ({ status }) =>
      status === null ? (
        <Badge>None</Badge>
      ) : (
        <Badge tone={status < 400 ? 'good' : 'bad'}>{status}</Badge>
      ),
  },
];

export default function Audit(): ReactNode {
  const [filter, setFilter] = useState<Values>({});
  const entries = usePages<Entry>(withQuery('/audit', filter), 10_000);
  const isFiltered = Object.keys(filter).length > 0;
  return (
    <Page
      title="Audit trail"
      lead="What each key did in the last 365 days. It holds no user’s content."
    >
      <Form className="inline-form" submit="Filter" onSubmit={setFilter}>
        <Input label="Key name" name="keyName" type="search" />
        <Input label="User id" name="userId" type="search" />
      </Form>
      <div className="card">
        <PagedTable
          label="Audit entries"
          from={entries}
          columns={COLUMNS}
          keyOf={({ id }) => id}
          empty={
            <Empty
              icon="list"
              title={isFiltered ? 'No entry matches' : 'Nothing has been done yet'}
            >
              Every admin action is entered here before it runs.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}
