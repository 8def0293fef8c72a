import { useState, type ReactNode } from 'react';
import { OP_ERRORS } from '../../../domain/error-codes.js';
import { call, withQuery } from '../api.js';
import { count, counted } from '../format.js';
import { usePages } from '../resources.js';
import { Button } from '../ui/button.js';
import { Ask } from '../ui/dialog.js';
import { Form, Input, Select, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { PagedTable, type Column } from '../ui/table.js';
import { Badge, Time, UserLink } from '../ui/text.js';
import { announce } from '../ui/toasts.js';
import { RejectionDialog, type Rejection } from './error-queue/rejection-dialog.js';

const CODES = {
  '': 'Any',
  ...Object.fromEntries(
    Object.keys(OP_ERRORS)
      .sort()
      .map((code) => [code, code]),
  ),
};

const COLUMNS: Column<Rejection>[] = [
  {
    name: 'Reason',
    cell: ({ error }) => (
      <>
        <Badge tone="bad">{error.code}</Badge>
        <small className="prose">{error.message}</small>
      </>
    ),
  },
  {
    name: 'Op',
    cell: ({ opType, entityType }) => (
      <>
        <code>{opType}</code>
        <small>{entityType}</small>
      </>
    ),
  },
  { name: 'User', cell: ({ userId }) => <UserLink id={userId} /> },
  { name: 'Tries', kind: 'number', cell: ({ times }) => count(times) },
  { name: 'Last try', cell: ({ rejectedAt }) => <Time at={rejectedAt} /> },
];

export default function ErrorQueue(): ReactNode {
  const [filter, setFilter] = useState<Values>({});
  const [chosen, setChosen] = useState<Rejection>();
  const queue = usePages<Rejection>(withQuery('/errors', filter), 5_000);
  const isFiltered = Object.keys(filter).length > 0;

  async function purge(): Promise<void> {
    const path = withQuery('/errors', isFiltered ? filter : { all: true });
    announce(`Purged ${counted((await call<{ purged: number }>('DELETE', path)).purged, 'op')}.`);
    await queue.reload();
  }

  function close(): void {
    setChosen(undefined);
    void queue.reload();
  }

  const inspector = (it: Rejection): ReactNode => (
    <Button label={`Inspect ${it.error.code}, entry ${it.id}`} onPress={() => setChosen(it)}>
      Inspect
    </Button>
  );

  return (
    <Page
      title="Error queue"
      lead="Ops that the server rejected lately. Each is also kept on its device."
      actions={
        <Ask
          button={isFiltered ? 'Purge these' : 'Purge all'}
          title={isFiltered ? 'Purge every op that matches?' : 'Purge the whole queue?'}
          submit="Purge"
          danger
          disabled={!queue.data?.length}
          onSubmit={purge}
        >
          <p>They can no longer be inspected or re-run from here. Devices keep their own copies.</p>
        </Ask>
      }
    >
      <Form className="inline-form" submit="Filter" onSubmit={setFilter}>
        <Select label="Reason" name="code" options={CODES} />
        <Input label="User id" name="userId" type="search" />
      </Form>
      <div className="card">
        <PagedTable
          label="Rejected ops"
          from={queue}
          keyOf={({ id }) => id}
          columns={[...COLUMNS, { name: 'Actions', kind: 'actions', cell: inspector }]}
          empty={
            <Empty icon="done" title={isFiltered ? 'No rejected op matches' : 'The queue is empty'}>
              A rejected op appears here, to inspect and to re-run once its cause is gone.
            </Empty>
          }
        />
      </div>
      {chosen && <RejectionDialog of={chosen} onClose={close} />}
    </Page>
  );
}
