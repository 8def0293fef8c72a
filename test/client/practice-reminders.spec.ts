import { randomUUID } from 'node:crypto';
import { createNotifications } from '../../client/src/notifications/index.js';
import { DAY_MS } from '../../domain/time/calendar.js';
import { phonesOnServer } from './phone.js';
import { Fighter } from './practice-phone.js';

const gym = phonesOnServer();
const timeZone = 'UTC';

const notifications = ({ phone }: Fighter) =>
  createNotifications(phone.client, { timeZone: () => timeZone });

async function planned(fighter: Fighter, type: string) {
  const plan = await notifications(fighter).plan.get();
  return plan.notifications.filter((one) => one.type === type);
}

function route({ phone }: Fighter) {
  const { accessToken: token } = JSON.parse(phone.secrets.get('handz.session'));
  return gym.server.ok('GET', '/v1/notifications/plan', { token, query: { timeZone } });
}

/** Gives a user a third flow, which the Free plan cannot practise. */
async function thirdFlow({ phone }: Fighter) {
  const grant = (plan) => gym.server.admin('POST', `/users/${phone.userId}/plan`, { plan });
  await grant('pro');
  await phone.sync();
  await phone.client.flows.save({ name: 'Second' });
  const { id } = await phone.client.flows.save({ name: 'Third' });
  await phone.sync();
  await grant('free');
  return new Fighter(phone, id);
}

it('goes on reminding of a path whose only session the server refused', async () => {
  const third = await thirdFlow(await Fighter.on(await gym.signedUp()));
  const { phone, practice, flowId } = third;
  const items = [{ flowId, path: [], everyDays: 30 }];
  await practice.gameplans.save({ name: 'Camp', items });
  phone.offline = true;
  await third.start([{ title: 'All', path: [], sets: 1, setSeconds: 10, restSeconds: 0 }]);
  await third.pass(10);
  expect(await planned(third, 'N-MAINT-DUE-TODAY')).toEqual([]);

  phone.offline = false;
  await phone.sync();

  expect(await planned(third, 'N-MAINT-DUE-TODAY')).toHaveLength(7);
});

it('reminds a Free user only of planned sessions that a credit can pay for', async () => {
  const first = await Fighter.on(await gym.signedUp());
  const third = await thirdFlow(first);
  for (const { flowId } of [first, third]) {
    await first.practice.plannedSessions.save({ name: 'Pads', at: '2030-03-02T15:00:00Z', flowId });
  }
  await first.phone.sync();

  const plan = await route(first);

  expect(plan.notifications).toMatchObject([{ parts: [{ context: { flowId: first.flowId } }] }]);
  expect(plan.suppressed).toMatchObject([{ reason: 'not_eligible' }]);
  expect(await notifications(first).plan.get()).toEqual(plan);
});

it('leaves credits that unsent sessions have used out of the credit reminder', async () => {
  const fighter = await Fighter.on(await gym.signedUp());
  fighter.phone.offline = true;
  fighter.phone.clock.advance(25 * DAY_MS);
  await fighter.drill();
  expect(await planned(fighter, 'N-PRACTICE-CREDIT-EXPIRY')).toMatchObject([
    { body: expect.stringContaining('2') },
  ]);

  await fighter.drill();
  await fighter.drill();

  expect(await planned(fighter, 'N-PRACTICE-CREDIT-EXPIRY')).toEqual([]);
});

it('lists as due what it reminds of, for a flow that the device does not hold', async () => {
  const fighter = await Fighter.on(await gym.signedUp());
  const items = [{ flowId: randomUUID(), path: [], everyDays: 3 }];
  await fighter.practice.gameplans.save({ name: 'Camp', items });
  await fighter.phone.sync();

  const { dueToday } = await fighter.ask('maintenance');

  expect(dueToday).toHaveLength(1);
  expect((await fighter.practice.maintenance.get()).dueToday).toEqual(dueToday);
});
