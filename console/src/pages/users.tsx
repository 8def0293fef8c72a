import type { ReactNode } from 'react';
import { call, withQuery, type List } from '../api.js';
import { NONE } from '../format.js';
import { usePages } from '../resources.js';
import { href } from '../router.js';
import { Form, Input, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { PagedTable, type Column } from '../ui/table.js';
import { Time, UserLink } from '../ui/text.js';
import { Marks, type Listed } from './users/account.js';
import { UserPage } from './users/user-page.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

const COLUMNS: Column<Listed>[] = [
  { name: 'Handle', cell: ({ userId, handle }) => <UserLink id={userId} name={`@${handle}`} /> },
  { name: 'Name', cell: ({ displayName }) => <bdi>{displayName ?? NONE}</bdi> },
  { name: 'Email', cell: ({ email }) => <bdi>{email ?? NONE}</bdi> },
  { name: 'Marks', cell: (it) => <Marks of={it} /> },
  { name: 'Joined', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

export default function Users({ id }: { id: string | undefined }): ReactNode {
  // The id goes into routes' paths, so an address that someone was sent can name nothing else.
  return id !== undefined && UUID.test(id) ? <UserPage id={id.toLowerCase()} /> : <Directory />;
}

function Directory(): ReactNode {
  const users = usePages<Listed>('/directory');
  return (
    <Page title="Users" lead="A user’s plan, devices and log, and their data as of any event.">
      <Form className="inline-form" submit="Find" onSubmit={find}>
        <Input label="Email, handle or user id" name="text" type="search" required />
      </Form>
      <div className="card">
        <PagedTable
          label="Users"
          from={users}
          columns={COLUMNS}
          keyOf={({ userId }) => userId}
          empty={
            <Empty icon="user" title="Nobody has signed up">
              <code>npm run handz -- seed</code> adds synthetic users with months of history.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}

async function find({ text = '' }: Values): Promise<void> {
  const by = text.indexOf('@') > 0 ? { email: text } : { handle: text.replace('@', '') };
  const id = UUID.test(text)
    ? text
    : (await call<List<Listed>>('GET', withQuery('/users', by))).items[0]?.userId;
  if (id === undefined) throw new Error('No user has exactly that email or handle.');
  location.hash = href('users', id);
}
