import { InvalidArgumentError, Option, type Command } from 'commander';
import { SEED_LIMITS, USUAL_SEED } from '../../domain/analytics/seed/seed-limits.js';
import type { Seeded } from '../seed/seed.controller.js';
import { serverCommand, wholeNumber, type Session } from './remote/server-command.js';

interface SeedFlags {
  readonly users: number;
  readonly days: number;
  readonly seed: number;
  readonly remove?: true;
}

function upTo(most: number): (text: string) => number {
  return (text) => {
    const count = wholeNumber(1)(text);
    if (count <= most) return count;
    throw new InvalidArgumentError(`It must be at most ${most}.`);
  };
}

export function seedCommand(): Command {
  const { users, days, seed } = USUAL_SEED;
  const removal = new Option('--remove', 'erase every synthetic user instead');
  return serverCommand<SeedFlags>(
    'seed',
    'add synthetic users with months of activity',
    (session) => (session.flags.remove ? remove(session) : add(session)),
  )
    .option('--users <count>', 'how many', upTo(SEED_LIMITS.users), users)
    .option('--days <count>', 'how far back they go', upTo(SEED_LIMITS.days), days)
    .option('--seed <number>', 'another number gives other users', wholeNumber(0), seed)
    .addOption(removal.conflicts(['users', 'days', 'seed']));
}

async function add({
  api,
  flags: { users, days, seed },
  print,
}: Session<SeedFlags>): Promise<void> {
  const { withProgressBar } = await import('./progress-bar.js');
  const total = { users: 0, events: 0 };
  await withProgressBar(async (progress) => {
    const report = progress('seeding');
    for (let done = 0; done < users; done += SEED_LIMITS.usersPerRequest) {
      const count = Math.min(SEED_LIMITS.usersPerRequest, users - done);
      const seeded = await api.post<Seeded>('/seed', { first: done + 1, count, days, seed });
      total.users += seeded.users;
      total.events += seeded.events;
      report((done + count) / users);
    }
  });
  const there = total.users < users ? ` ${users - total.users} were there already.` : '';
  print(
    total,
    () =>
      `Added ${total.users} synthetic users and ${total.events} events.${there}\n` +
      'See them with: handz metrics --users synthetic',
  );
}

async function remove({ api, print }: Session<SeedFlags>): Promise<void> {
  let users = 0;
  for (let taken = -1; taken !== 0; users += taken) {
    ({ users: taken } = await api.call<{ users: number }>('DELETE', '/seed'));
  }
  print({ users }, () => `Erasing ${users} synthetic users.`);
}
