import { useState, type ReactNode } from 'react';
import { withQuery } from '../api.js';
import { href } from '../router.js';
import { Form, Input, Select, type Values } from '../ui/form.js';
import { Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { DeviceTable } from './devices/device-table.js';

export default function Devices(): ReactNode {
  const [filter, setFilter] = useState<Values>({});
  const empty =
    Object.keys(filter).length > 0 ? (
      <Empty icon="search" title="No device matches" />
    ) : (
      <Empty icon="phone" title="No device has signed in">
        <a href={href('playground')}>The playground</a> signs in two.
      </Empty>
    );
  return (
    <Page
      title="Devices"
      lead="How far each device has synced. Lag counts the events that it has yet to acknowledge."
    >
      <Form className="inline-form" submit="Filter" onSubmit={setFilter}>
        <Select
          label="Status"
          name="online"
          options={{ '': 'Any', true: 'Online', false: 'Offline' }}
        />
        <Input label="Platform" name="platform" type="search" maxLength={64} />
        <Input label="App version" name="appVersion" type="search" maxLength={64} />
      </Form>
      <div className="card">
        <DeviceTable path={withQuery('/devices', filter)} withUser empty={empty} />
      </div>
    </Page>
  );
}
