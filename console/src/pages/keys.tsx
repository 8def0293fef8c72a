import { useState, type ReactNode } from 'react';
import { call } from '../api.js';
import { usePages } from '../resources.js';
import type { KeyHolder } from '../session.js';
import { Button } from '../ui/button.js';
import { Ask, Dialog } from '../ui/dialog.js';
import { Input, Select, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { PagedTable } from '../ui/table.js';
import { Badge, Time } from '../ui/text.js';
import { announce } from '../ui/toasts.js';

interface Key extends KeyHolder {
  readonly createdAt: string;
  readonly lastUsedAt: string | null;
  readonly revokedAt: string | null;
}

const ROLES = {
  analyst: 'Analyst: metrics and the redacted feed',
  publisher: 'Publisher: notices',
  admin: 'Admin: everything',
};

export default function Keys(): ReactNode {
  const keys = usePages<Key>('/keys');
  const [secret, setSecret] = useState<string>();

  async function create(body: Values): Promise<void> {
    setSecret((await call<{ key: string }>('POST', '/keys', { body })).key);
    void keys.reload();
  }

  async function revoke(name: string): Promise<void> {
    await call('DELETE', `/keys/${encodeURIComponent(name)}`);
    announce(`Revoked ${name}.`);
    await keys.reload();
  }

  const revoker = ({ name, revokedAt }: Key): ReactNode =>
    revokedAt === null && (
      <Ask
        button="Revoke"
        label={`Revoke ${name}`}
        title={`Revoke ${name}?`}
        danger
        onSubmit={() => revoke(name)}
      >
        <p>Whatever uses this key is refused from its next request. This cannot be undone.</p>
      </Ask>
    );

  return (
    <Page
      title="API keys"
      lead="Give each person and each script a key of their own, so that the audit trail names them."
      actions={
        <Ask kind="primary" button="New key" title="New API key" submit="Create" onSubmit={create}>
          <Input label="Name" name="name" required maxLength={64} hint="Such as weekly-report." />
          <Select label="Role" name="role" options={ROLES} />
        </Ask>
      }
    >
      <div className="card">
        <PagedTable
          label="API keys"
          from={keys}
          keyOf={({ name }) => name}
          columns={[
            { name: 'Name', cell: ({ name }) => <strong>{name}</strong> },
            { name: 'Role', cell: ({ role }) => role },
            {
              name: 'Status',
              cell: (it) =>
                it.revokedAt ? <Badge>Revoked</Badge> : <Badge tone="good">Active</Badge>,
            },
            { name: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
            { name: 'Last used', cell: ({ lastUsedAt }) => <Time at={lastUsedAt} /> },
            { name: 'Actions', kind: 'actions', cell: revoker },
          ]}
          empty={
            <Empty icon="key" title="No keys yet">
              Only the admin token can reach this server.
            </Empty>
          }
        />
      </div>
      {secret && (
        <Dialog title="Copy the key now" onClose={() => setSecret(undefined)}>
          <Input
            label="Key"
            hint="It is never shown again."
            readOnly
            value={secret}
            onFocus={({ target }) => target.select()}
          />
          <div className="actions">
            <Button kind="primary" onPress={() => setSecret(undefined)}>
              Done
            </Button>
          </div>
        </Dialog>
      )}
    </Page>
  );
}
