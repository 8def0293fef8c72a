import { useState, type ReactNode } from 'react';
import { count, NONE } from '../../format.js';
import { usePages } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { PagedTable, type Column } from '../../ui/table.js';
import { Badge, Time, UserLink } from '../../ui/text.js';
import { DeviceDialog, nameOf, type Device } from './device-dialog.js';

const USER: Column<Device> = { name: 'User', cell: ({ userId }) => <UserLink id={userId} /> };

const STATE: Column<Device>[] = [
  {
    name: 'Status',
    cell: ({ online, signedIn }) =>
      online ? (
        <Badge tone="good">Online</Badge>
      ) : (
        <Badge>{signedIn ? 'Offline' : 'Signed out'}</Badge>
      ),
  },
  { name: 'App', cell: (it) => <bdi>{[it.platform, it.appVersion].join(' ').trim() || NONE}</bdi> },
  { name: 'Last seen', cell: ({ lastSeenAt }) => <Time at={lastSeenAt} /> },
  {
    name: 'Synced to',
    kind: 'number',
    cell: ({ acknowledgedOplogId: id }) => (id === null ? NONE : `#${id}`),
  },
  {
    name: 'Lag',
    kind: 'number',
    cell: ({ lag }) => (lag > 0 ? <Badge tone="warn">{count(lag)}</Badge> : 0),
  },
];

export function DeviceTable(props: {
  path: string;
  withUser?: boolean;
  empty: ReactNode;
}): ReactNode {
  const devices = usePages<Device>(props.path, 5_000);
  const [chosen, setChosen] = useState<Device>();
  const opener = (device: Device): ReactNode => (
    <Button label={`Manage ${nameOf(device)}`} onPress={() => setChosen(device)}>
      Manage
    </Button>
  );
  function close(): void {
    setChosen(undefined);
    void devices.reload();
  }
  return (
    <>
      <PagedTable
        label="Devices"
        from={devices}
        keyOf={({ userId, id }) => `${userId}/${id}`}
        columns={[
          {
            name: 'Device',
            cell: (it) => (
              <strong>
                <bdi>{nameOf(it)}</bdi>
              </strong>
            ),
          },
          ...(props.withUser ? [USER] : []),
          ...STATE,
          { name: 'Actions', kind: 'actions', cell: opener },
        ]}
        empty={props.empty}
      />
      {chosen && <DeviceDialog device={chosen} onClose={close} />}
    </>
  );
}
