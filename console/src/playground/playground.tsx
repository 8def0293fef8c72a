import { useState, type ReactNode } from 'react';
import { useWatchable } from '../../../client/src/react/hooks.js';
import { ApiError, messageOf } from '../api.js';
import { href } from '../router.js';
import { useStore } from '../store.js';
import { Button } from '../ui/button.js';
import { Ask } from '../ui/dialog.js';
import { Page } from '../ui/layout.js';
import { Empty, Failure } from '../ui/states.js';
import { Badge } from '../ui/text.js';
import { announce } from '../ui/toasts.js';
import { Guide } from './guide.js';
import { PhoneView } from './phone-view.js';
import { endScene, scene, startScene, type Scene } from './scene.js';
import { ServerLog } from './server-log.js';

const LEAD = 'Two phones, each running the real client on SQLite in this tab, against this server.';

export default function Playground(): ReactNode {
  const current = useStore(scene);
  const finish = (
    <Ask
      button="End and delete"
      title="Delete the throwaway account?"
      submit="Delete"
      danger
      onSubmit={end}
    >
      <p>Its flow, its devices and its log are erased for good.</p>
    </Ask>
  );
  return (
    <Page title="Playground" lead={LEAD} actions={current && finish}>
      {current ? <Stage key={current.userId} scene={current} /> : <Invitation />}
    </Page>
  );
}

async function end(): Promise<void> {
  try {
    await endScene();
  } catch (error) {
    const isGone = error instanceof ApiError && error.status === 404;
    if (!isGone)
      return announce(`${messageOf(error)} It will delete the account by itself.`, 'bad');
  }
  announce('The throwaway account is deleted.');
}

function Invitation({ after }: { after?: string }): ReactNode {
  const [state, setState] = useState<{ starting?: true; failure?: string }>({ failure: after });
  async function start(): Promise<void> {
    setState({ starting: true });
    await startScene().catch((error: unknown) => setState({ failure: messageOf(error) }));
  }
  const action = (
    <Button kind="primary" onPress={start}>
      {state.starting ? 'Starting the phones…' : 'Start the playground'}
    </Button>
  );
  return (
    <div className="card">
      {state.failure && <Failure>{state.failure}</Failure>}
      <Empty icon="play" title="Cause a conflict, and lose nothing" action={action}>
        Take two phones offline, edit one flow on both, reconnect, and watch the log sort it out. It
        runs on a throwaway account that gets no mail and is deleted when you close this tab.
      </Empty>
    </div>
  );
}

function Stage({ scene }: { scene: Scene }): ReactNode {
  const { phones, flowId, userId, email } = scene;
  const first = useWatchable(phones[0].client.account.state);
  const second = useWatchable(phones[1].client.account.state);
  if (first.kind !== 'signedIn' || second.kind !== 'signedIn') {
    return <Invitation after="A phone was wiped or revoked, or the account’s hour is over." />;
  }
  return (
    <>
      <Guide scene={scene} />
      <div className="stage">
        <PhoneView phone={phones[0]} flowId={flowId} />
        <PhoneView phone={phones[1]} flowId={flowId} />
        <ServerLog scene={scene} />
      </div>
      <p className="soft">
        <Badge tone="warn">Throwaway account</Badge> <a href={href('users', userId)}>{email}</a>{' '}
        gets no mail. It is deleted when you close this tab or sign out, or else after an hour.
      </p>
    </>
  );
}
