import { call } from '../api.js';
import { session } from '../session.js';
import { Store } from '../store.js';
import { Phone } from './phone.js';

const MOVES = ['Jab', 'Cross', 'Hook', 'Slip', 'Teep', 'Knee'];

interface Account {
  readonly userId: string;
  readonly email: string;
  readonly password: string;
}

export interface Scene {
  readonly userId: string;
  readonly email: string;
  readonly phones: readonly [Phone, Phone];
  readonly flowId: string;
  /** The events before the flow's own, which only create its moves. */
  readonly setUpEvents: number;
}

/** It lasts while its owner looks at other pages, such as its account's timeline. */
export const scene = new Store<Scene | null>(null);

let running: { stop: () => Promise<void> } | undefined;

// The server deletes what these miss, within about an hour.
const endQuietly = (): void => void endScene().catch(() => undefined);
addEventListener('pagehide', endQuietly);
session.subscribe(endQuietly);

export async function startScene(): Promise<void> {
  await endScene().catch(() => undefined);
  const token = session.get().token ?? '';
  const account = await call<Account>('POST', '/playgrounds');
  const erase = (): Promise<void> =>
    call('DELETE', `/playgrounds/${account.userId}`, { token, keepalive: true });
  // Its owner signed out meanwhile.
  if (session.get().token !== token) return erase();
  const phones = [new Phone('Gym phone', 'ios'), new Phone('Home phone', 'android')] as const;
  const run = {
    async stop(): Promise<void> {
      for (const phone of phones) void phone.close().catch(() => undefined);
      await erase();
    },
  };
  endQuietly();
  running = run;
  try {
    const flowId = await setUp(phones, account);
    const { userId, email } = account;
    if (running === run) scene.set({ userId, email, phones, flowId, setUpEvents: MOVES.length });
  } catch (error) {
    if (running === run) endQuietly();
    throw error;
  }
}

export async function endScene(): Promise<void> {
  const run = running;
  running = undefined;
  scene.set(null);
  await run?.stop();
}

async function setUp(phones: Scene['phones'], { email, password }: Account): Promise<string> {
  const [{ client }] = phones;
  await Promise.all(phones.map((phone) => phone.client.account.logIn({ email, password })));
  const moveIds: string[] = [];
  for (const name of MOVES) moveIds.push((await client.moves.save({ name })).id);
  const flow = await client.flows.save({ name: 'Opening combo', ...chainOf(moveIds.slice(0, 2)) });
  for (const phone of phones) {
    const result = await phone.client.sync.now();
    if (!result.ok) throw new Error(`${phone.name} could not sync. ${result.error.message}`);
  }
  return flow.id;
}

/** A flow in which each move leads to the next. */
export function chainOf(moveIds: readonly string[]): {
  nodes: { id: string; moveId: string }[];
  edges: { id: string; from: string; to: string }[];
} {
  return {
    nodes: moveIds.map((moveId, at) => ({ id: `n${at}`, moveId })),
    edges: moveIds.slice(1).map((_, at) => ({ id: `e${at}`, from: `n${at}`, to: `n${at + 1}` })),
  };
}
