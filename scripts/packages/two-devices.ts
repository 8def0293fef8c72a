// An app's code. client-app.js compiles and runs it beside the installed client.
import { createClient, type Client } from 'handz-sync-client';
import { fileSecureStore, nodeSqlite } from 'handz-sync-client/node';

/** Saves a move on one device, and gives its name as another device has it after a sync. */
export async function carryMove(url: string, name: string): Promise<string | undefined> {
  const me = { email: `${crypto.randomUUID()}@example.com`, password: 'jab cross hook' };
  const [phone, tablet] = [newDevice(url), newDevice(url)];
  try {
    await phone.account.signUp(me);
    const { id } = await phone.moves.save({ name });
    await phone.sync.now();

    await tablet.account.logIn(me);
    await tablet.sync.now();
    return (await tablet.moves.get(id))?.data.name;
  } finally {
    await Promise.all([phone.close(), tablet.close()]);
  }
}

// @ts-expect-error A name is text, which only real types know.
export const saveWrongly = (client: Client): unknown => client.moves.save({ name: 7 });

function newDevice(url: string): Client {
  const directory = crypto.randomUUID();
  return createClient({
    url,
    openDatabase: nodeSqlite({ directory }),
    secureStore: fileSecureStore({ directory }),
  });
}
