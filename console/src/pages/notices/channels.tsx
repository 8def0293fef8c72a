import type { ReactNode } from 'react';
import type { Channel } from '../../../../domain/notices/channel.js';
import { call } from '../../api.js';
import type { Pages } from '../../resources.js';
import { Ask } from '../../ui/dialog.js';
import { Input, Select, type Values } from '../../ui/form.js';
import { Card } from '../../ui/layout.js';
import { Empty } from '../../ui/states.js';
import { PagedTable } from '../../ui/table.js';
import { Badge } from '../../ui/text.js';

const DELIVERY = { kept: 'Kept for offline devices', onlineOnly: 'Online only' };
const DEVICES = { all: 'Every device', latest: 'Only the latest' };

export function Channels({ from }: { from: Pages<Channel> }): ReactNode {
  async function save({ name = '', enabled, backlog, ...rest }: Values): Promise<void> {
    const body = {
      ...rest,
      enabled: enabled === 'true',
      backlog: backlog ? Number(backlog) : null,
    };
    await call('PUT', `/channels/${encodeURIComponent(name)}`, { body });
    await from.reload();
  }

  async function create(values: Values): Promise<void> {
    if (from.data?.some(({ name }) => name === values.name))
      throw new Error('That channel exists already.');
    await save(values);
  }

  const editor = (channel: Channel): ReactNode => (
    <Ask
      button="Edit"
      label={`Edit ${channel.name}`}
      title={`Edit ${channel.name}`}
      submit="Save"
      onSubmit={(values) => save({ ...values, name: channel.name })}
    >
      <ChannelFields of={channel} />
    </Ask>
  );

  return (
    <Card
      title="Channels"
      lead="A channel decides how its notices are delivered."
      actions={
        <Ask button="New channel" title="New channel" submit="Create" onSubmit={create}>
          <Input
            label="Name"
            name="name"
            required
            pattern="[a-z0-9][a-z0-9._\-]*"
            maxLength={64}
            hint="Lower-case letters, digits, dots and hyphens."
          />
          <ChannelFields />
        </Ask>
      }
    >
      <PagedTable
        label="Channels"
        from={from}
        keyOf={({ name }) => name}
        columns={[
          { name: 'Name', cell: ({ name }) => <strong>{name}</strong> },
          {
            name: 'Status',
            cell: (it) => (it.enabled ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>),
          },
          { name: 'Delivery', cell: ({ delivery }) => DELIVERY[delivery] },
          { name: 'Backlog', cell: ({ backlog }) => (backlog ? `Newest ${backlog}` : 'All') },
          { name: 'Devices', cell: ({ devices }) => DEVICES[devices] },
          { name: 'Actions', kind: 'actions', cell: editor },
        ]}
        empty={<Empty icon="bell" title="No channels" />}
      />
    </Card>
  );
}

function ChannelFields({ of }: { of?: Channel }): ReactNode {
  return (
    <div className="pair">
      <Select
        label="Status"
        name="enabled"
        options={{ true: 'On', false: 'Off' }}
        defaultValue={String(of?.enabled ?? true)}
      />
      <Select label="Delivery" name="delivery" options={DELIVERY} defaultValue={of?.delivery} />
      <Select label="Devices" name="devices" options={DEVICES} defaultValue={of?.devices} />
      <Input
        label="Backlog"
        name="backlog"
        type="number"
        min={1}
        defaultValue={of?.backlog ?? ''}
        hint="Empty keeps all."
      />
    </div>
  );
}
