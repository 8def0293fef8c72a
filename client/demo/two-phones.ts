import type { Flow, Item } from '../src/index.js';
import { Phone } from './phone.js';

const CREDENTIALS = { email: 'fighter@example.com', password: 'jab cross hook' };

export async function twoPhones(url: string, folder: string): Promise<void> {
  const a = new Phone('Phone A', url, folder);
  const b = new Phone('Phone B', url, folder);
  let steps = 0;
  const tell = (text: string): void => console.log(`\n${++steps}. ${text}`);

  try {
    tell('Two phones sign in to one account. A saves a flow, and it appears on B.');
    await a.client.account.signUp(CREDENTIALS);
    await b.client.account.logIn(CREDENTIALS);
    const { id } = await a.client.flows.save({ name: 'Jab entries', notes: 'Jab, cross' });
    await a.show(saved('Jab, cross'));
    await b.show(saved('Jab, cross'));

    tell('B loses its signal in the gym. Saving does not wait for the network.');
    b.loseSignal();
    await b.client.flows.save({ id, notes: 'Jab, slip, hook' });
    await b.show(([flow]) => flow?.status === 'Saved locally');

    tell("B's app restarts, still offline. The edit is on disk.");
    await b.restartApp();
    await b.show(([flow]) => flow?.data.notes === 'Jab, slip, hook');

    tell('Meanwhile A edits the same flow.');
    await a.client.flows.save({ id, notes: 'Double jab, cross' });
    await a.show(saved('Double jab, cross'));

    tell('B is back online. Neither edit is lost: both phones get a conflict copy.');
    b.regainSignal();
    await a.show(saved('Double jab, cross', 'Jab, slip, hook'));
    await b.show(saved('Double jab, cross', 'Jab, slip, hook'));

    tell('B chooses "Keep Mine". Its version becomes the flow, and A\'s becomes the copy.');
    const [conflict] = await b.client.conflicts.list();
    if (!conflict) throw new Error('Phone B has no conflict to resolve.');
    await b.client.conflicts.resolve(conflict.id, 'keepMine');
    await a.show(saved('Jab, slip, hook', 'Double jab, cross'));
    await b.show(saved('Jab, slip, hook', 'Double jab, cross'));
  } finally {
    await Promise.all([a.client.close(), b.client.close()]);
  }
}

/** The list holds flows with exactly these notes, and all have synced. */
function saved(...notes: string[]): (flows: readonly Item<Flow>[]) => boolean {
  return (flows) =>
    flows.length === notes.length &&
    flows.every(({ data, status }, at) => data.notes === notes[at] && status === 'Saved');
}
