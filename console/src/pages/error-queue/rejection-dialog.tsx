import type { ReactNode } from 'react';
import { call } from '../../api.js';
import { useResource } from '../../resources.js';
import { Button } from '../../ui/button.js';
import { Ask, Dialog } from '../../ui/dialog.js';
import { Facts } from '../../ui/layout.js';
import { Loaded } from '../../ui/states.js';
import { JsonText, ShortId, Time, UserLink } from '../../ui/text.js';
import { announce } from '../../ui/toasts.js';

interface Reason {
  readonly code: string;
  readonly message: string;
}

export interface Rejection {
  readonly id: number;
  readonly userId: string;
  readonly deviceId: string;
  readonly opType: string | null;
  readonly entityType: string | null;
  readonly error: Reason;
  readonly rerunnable: boolean;
  readonly times: number;
  readonly rejectedAt: string;
}

export function RejectionDialog({
  of,
  onClose,
}: {
  of: Rejection;
  onClose: () => void;
}): ReactNode {
  const path = `/errors/${of.id}`;
  const detail = useResource<{ op: unknown }>(path);

  async function rerun(): Promise<void> {
    const { status, error } = await call<{ status: string; error?: Reason }>(
      'POST',
      `${path}/rerun`,
    );
    if (status === 'rejected' || status === 'blocked')
      throw new Error(`It is still ${status}. ${error?.message ?? ''}`);
    announce(`The op was accepted${status === 'conflict' ? ', as a conflict' : ''}.`);
    onClose();
  }

  return (
    <Dialog title={of.error.code} wide onClose={onClose}>
      <p>{of.error.message}</p>
      <Facts
        of={{
          User: <UserLink id={of.userId} />,
          Device: <ShortId id={of.deviceId} />,
          'Last try': <Time at={of.rejectedAt} />,
        }}
      />
      <Loaded from={detail}>
        {({ op }) => op !== null && <JsonText label="The op as sent" value={op} />}
      </Loaded>
      {!of.rerunnable && <p className="soft">Only its device can send this op again.</p>}
      <div className="actions">
        <Button onPress={onClose}>Close</Button>
        <Ask
          button="Purge"
          title="Purge this op?"
          danger
          onSubmit={() => call('DELETE', path).then(onClose)}
        >
          <p>It can no longer be re-run from here. Its device keeps its own copy.</p>
        </Ask>
        <Ask
          kind="primary"
          button="Re-run"
          title="Re-run this op?"
          disabled={!of.rerunnable}
          onSubmit={rerun}
        >
          <p>
            It is decided afresh, unchanged, as if its device had sent it. If it is accepted, it
            changes the user’s data.
          </p>
        </Ask>
      </div>
    </Dialog>
  );
}
