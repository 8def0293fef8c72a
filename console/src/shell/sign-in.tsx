import { useEffect, type ReactNode } from 'react';
import { ApiError, call } from '../api.js';
import { setToken } from '../session.js';
import { Form, Input, type Values } from '../ui/form.js';
import { Brand } from '../ui/icon.js';
import { Failure } from '../ui/states.js';

const UNKNOWN = 'This server has no such token or key. Check that you pasted all of it.';

export function SignIn({ refused }: { refused: boolean }): ReactNode {
  useEffect(() => void (document.title = 'Sign in · Handz Sync'), []);
  return (
    <main className="entrance">
      <Brand />
      <div className="card padded">
        <h1>Sign in to the console</h1>
        {refused && <Failure>The server no longer takes your key. It may be revoked.</Failure>}
        <Form submit="Sign in" onSubmit={signIn}>
          <Input
            label="Admin token or API key"
            hint="It is kept only until you close this tab."
            name="token"
            type="password"
            required
            autoFocus
          />
        </Form>
      </div>
      <section className="soft">
        <h2>Where do I find it?</h2>
        <p>
          <code>npm start</code> prints the path of the admin token. In the project’s folder:
        </p>
        <pre className="json">cat data/admin-token</pre>
        <p>
          On a deployed server it is <code>HANDZ_ADMIN_TOKEN</code>, or ask an admin for a key.
        </p>
      </section>
    </main>
  );
}

async function signIn({ token = '' }: Values): Promise<void> {
  // `fetch` would refuse other characters with an error that reads like a dead network.
  if (!/^[!-~]{1,4096}$/.test(token)) throw new Error(UNKNOWN);
  await call('GET', '/me', { token }).catch((error: unknown) => {
    throw error instanceof ApiError && error.status === 401 ? new Error(UNKNOWN) : error;
  });
  setToken(token);
}
