import type { ReactNode } from 'react';
import type { CommandKind } from '../../../../domain/notices/device-command.js';
import { call, type List } from '../../api.js';
import { words } from '../../format.js';
import { useResource } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { Ask, Dialog } from '../../ui/dialog.js';
import { Loaded } from '../../ui/states.js';
import { Table } from '../../ui/table.js';
import { Badge, JsonText, Time, type Tone } from '../../ui/text.js';
import { announce } from '../../ui/toasts.js';

export interface Device {
  readonly userId: string;
  readonly id: string;
  readonly name: string | null;
  readonly platform: string | null;
  readonly appVersion: string | null;
  readonly signedIn: boolean;
  readonly online: boolean;
  readonly lastSeenAt: string;
  readonly acknowledgedOplogId: number | null;
  readonly lag: number;
}

interface Command {
  readonly id: string;
  readonly kind: CommandKind;
  readonly status: string;
  readonly issuedAt: string;
  readonly acknowledgedAt: string | null;
  readonly errorCode: string | null;
  readonly diagnostics: object | null;
}

const TONES: Partial<Record<string, Tone>> = {
  pending: 'warn',
  delivered: 'info',
  done: 'good',
  failed: 'bad',
};

export function nameOf({ name }: Device): string {
  return name ?? 'Unnamed device';
}

export function DeviceDialog({
  device,
  onClose,
}: {
  device: Device;
  onClose: () => void;
}): ReactNode {
  const path = `/users/${device.userId}/devices/${device.id}`;
  const commands = useResource<List<Command>>(`${path}/commands`, { refreshInterval: 1_000 });
  const diagnostics = commands.data?.items.find((it) => it.diagnostics !== null)?.diagnostics;

  const send = (kind: CommandKind) => (): Promise<unknown> =>
    call('POST', `${path}/commands`, { body: { kind } }).then(commands.reload);
  const canceller = ({ id, kind, status }: Command): ReactNode =>
    status === 'pending' && (
      <Button
        label={`Cancel ${kind}`}
        onPress={() => call('DELETE', `${path}/commands/${id}`).then(commands.reload)}
      >
        Cancel
      </Button>
    );

  async function revoke(): Promise<void> {
    await call('DELETE', path);
    announce('The device is revoked.');
    onClose();
  }

  return (
    <Dialog title={nameOf(device)} wide onClose={onClose}>
      <p className="soft">
        <code>{device.id}</code>
        <br />A command waits until the device is next online.
      </p>
      <div className="actions">
        <Button onPress={send('sync')}>Sync now</Button>
        <Button onPress={send('diagnostics')}>Ask for diagnostics</Button>
        <Ask button="Reset" title="Reset this device?" danger onSubmit={send('reset')}>
          <p>It drops its cache and reads the account again. Its unsent work is kept.</p>
        </Ask>
        <Ask button="Wipe" title="Wipe this device?" danger onSubmit={send('wipe')}>
          <p>
            It deletes this account’s data and signs out. Work that it has not sent is lost for
            good.
          </p>
        </Ask>
        <Ask button="Revoke" title="Revoke this device?" danger onSubmit={revoke}>
          <p>
            Its sessions end at once. No command reaches it after this, so let any wipe finish
            first.
          </p>
        </Ask>
      </div>
      <div className="card">
        <Loaded from={commands}>
          {({ items }) =>
            items.length === 0 ? (
              <p className="padded soft">No command has been sent to this device.</p>
            ) : (
              <Table
                label="Commands"
                rows={items}
                keyOf={({ id }) => id}
                columns={[
                  { name: 'Command', cell: ({ kind }) => words(kind) },
                  {
                    name: 'Status',
                    cell: (it) => (
                      <>
                        <Badge tone={TONES[it.status]}>{words(it.status)}</Badge> {it.errorCode}
                      </>
                    ),
                  },
                  { name: 'Issued', cell: ({ issuedAt }) => <Time at={issuedAt} /> },
                  { name: 'Acknowledged', cell: (it) => <Time at={it.acknowledgedAt} /> },
                  { name: 'Actions', kind: 'actions', cell: canceller },
                ]}
              />
            )
          }
        </Loaded>
      </div>
      {diagnostics && <JsonText label="Diagnostics" value={diagnostics} />}
      <div className="actions">
        <Button onPress={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
