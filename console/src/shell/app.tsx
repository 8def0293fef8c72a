import type { ReactNode } from 'react';
import { SWRConfig } from 'swr';
import { READING, useResource } from '../resources.js';
import { session, type KeyHolder } from '../session.js';
import { useStore } from '../store.js';
import { Brand } from '../ui/icon.js';
import { Loaded } from '../ui/states.js';
import { Shell } from './shell.js';
import { SignIn } from './sign-in.js';

export function App(): ReactNode {
  const { token, refused } = useStore(session);
  if (token === null) return <SignIn refused={refused} />;
  return (
    <SWRConfig key={token} value={READING}>
      <SignedIn />
    </SWRConfig>
  );
}

function SignedIn(): ReactNode {
  const me = useResource<KeyHolder>('/me');
  if (me.data !== undefined) return <Shell me={me.data} />;
  return (
    <main className="entrance">
      <h1>
        <Brand />
      </h1>
      <Loaded from={me}>{() => null}</Loaded>
    </main>
  );
}
