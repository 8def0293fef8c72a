import type { ReactNode } from 'react';
import type { Channel } from '../../../domain/notices/channel.js';
import { call } from '../api.js';
import { count } from '../format.js';
import { usePages } from '../resources.js';
import { Ask } from '../ui/dialog.js';
import { Card, Page } from '../ui/layout.js';
import { Empty } from '../ui/states.js';
import { PagedTable, type Column } from '../ui/table.js';
import { Badge, ShortId, Time } from '../ui/text.js';
import { Channels } from './notices/channels.js';
import { Publish } from './notices/publish.js';

interface Notice {
  readonly id: string;
  readonly channel: string;
  readonly messageId: string;
  readonly payload: object;
  readonly target: { userId?: string; deviceId?: string };
  readonly publishedAt: string;
  readonly expiresAt: string;
  readonly withdrawnAt: string | null;
  readonly sent: number;
  readonly arrived: number;
}

const COLUMNS: Column<Notice>[] = [
  {
    name: 'Message',
    cell: ({ messageId, payload }) => (
      <>
        <strong>
          <bdi>{messageId}</bdi>
        </strong>
        <small className="clipped" title={JSON.stringify(payload)}>
          {JSON.stringify(payload)}
        </small>
      </>
    ),
  },
  { name: 'Channel', cell: ({ channel }) => channel },
  {
    name: 'To',
    cell({ target: { userId, deviceId } }) {
      const id = deviceId ?? userId;
      return id ? (
        <>
          {deviceId ? 'Device' : 'User'} <ShortId id={id} />
        </>
      ) : (
        'Everyone'
      );
    },
  },
  { name: 'Published', cell: ({ publishedAt }) => <Time at={publishedAt} /> },
  {
    name: 'Expires',
    cell: (it) => (it.withdrawnAt ? <Badge>Withdrawn</Badge> : <Time at={it.expiresAt} />),
  },
  { name: 'Sent', kind: 'number', cell: ({ sent }) => count(sent) },
  { name: 'Arrived', kind: 'number', cell: ({ arrived }) => count(arrived) },
];

export default function Notices(): ReactNode {
  const notices = usePages<Notice>('/notices', 5_000);
  const channels = usePages<Channel>('/channels');
  const withdrawer = ({ id, messageId, withdrawnAt }: Notice): ReactNode =>
    withdrawnAt === null && (
      <Ask
        button="Withdraw"
        label={`Withdraw ${messageId}`}
        title="Withdraw this notice?"
        danger
        onSubmit={() => call('DELETE', `/notices/${id}`).then(notices.reload)}
      >
        <p>Each device drops it at its next sync.</p>
      </Ask>
    );
  return (
    <Page
      title="Notices"
      lead="Messages from the server to devices. They travel with sync, so offline devices get them too."
      actions={<Publish channels={channels.data ?? []} onDone={notices.reload} />}
    >
      <Card title="Published" lead="Arrived counts the devices that have acknowledged a notice.">
        <PagedTable
          label="Notices"
          from={notices}
          keyOf={({ id }) => id}
          columns={[...COLUMNS, { name: 'Actions', kind: 'actions', cell: withdrawer }]}
          empty={
            <Empty icon="bell" title="Nothing is published">
              Send a notice to one user, one device or everyone.
            </Empty>
          }
        />
      </Card>
      <Channels from={channels} />
    </Page>
  );
}
