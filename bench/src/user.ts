import { deepStrictEqual, strictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import { type Flow, flowOf, nameOf, type Write } from './flows.js';
import type { Account, Held, Reading, Side } from './sides/side.js';

const SEED_BATCH = 250;
let serials = 0;

/** An account on one side, with a record of what was written to it, to check reads against. */
export class User<Of extends Account = Account> {
  private readonly latest = new Map<string, Write>();

  constructor(readonly account: Of) {}

  /** New flows, which the caller must push. */
  draft(count: number): Write[] {
    return Array.from({ length: count }, () => this.record(randomUUID(), 1));
  }

  async create(count: number, batch = SEED_BATCH): Promise<void> {
    for (let left = count; left > 0; left -= batch) {
      await this.account.push(this.draft(Math.min(left, batch)));
    }
  }

  async editAll(): Promise<void> {
    const edits = [...this.latest.values()].map(({ id, revision }) =>
      this.record(id, revision + 1),
    );
    while (edits.length > 0) await this.account.push(edits.splice(0, SEED_BATCH));
  }

  /** Reads to the end, and gives the cursor there. */
  async read(reading: Reading, take: (held: Held) => void = () => {}): Promise<string | undefined> {
    for (let cursor = reading.cursor; ;) {
      const page = await this.account.page({ ...reading, cursor });
      page.flows.forEach(take);
      cursor = page.cursor;
      if (!page.hasMore) return cursor;
    }
  }

  /** Keeps only names, which tell the versions apart, so that it is light enough to be timed. */
  async readNames(reading: Reading): Promise<Map<string, string>> {
    const names = new Map<string, string>();
    await this.read(reading, ({ id, flow }) => names.set(id, flow.name));
    return names;
  }

  checkNames(names: ReadonlyMap<string, string>): void {
    strictEqual(
      names.size,
      this.latest.size,
      `${names.size} of ${this.latest.size} flows arrived.`,
    );
    for (const { id, serial } of this.latest.values()) {
      strictEqual(names.get(id), nameOf(serial), `Flow ${id} is not at its last version.`);
    }
  }

  /** Every flow must be there, whole and at its last version. */
  checkHeld(held: readonly Held[]): void {
    const flows = new Map<string, Flow>(held.map(({ id, flow }) => [id, flow]));
    this.checkNames(new Map([...flows].map(([id, { name }]) => [id, name])));
    for (const write of this.latest.values()) {
      const { name, notes, nodes, edges } = flows.get(write.id) ?? {};
      deepStrictEqual({ name, notes, nodes, edges }, flowOf(write));
    }
  }

  async checkStored(reading: Reading = {}): Promise<void> {
    const held: Held[] = [];
    await this.read(reading, (one) => held.push(one));
    this.checkHeld(held);
  }

  private record(id: string, revision: number): Write {
    const write = { id, revision, serial: ++serials };
    this.latest.set(id, write);
    return write;
  }
}

export async function newUser<Of extends Account>(side: Side<Of>): Promise<User<Of>> {
  return new User(await side.signUp());
}

export async function newUsers<Of extends Account>(
  side: Side<Of>,
  count: number,
): Promise<User<Of>[]> {
  const users: User<Of>[] = [];
  while (users.length < count) users.push(await newUser(side));
  await side.settle();
  return users;
}

/** Users who each hold this many flows, with nothing left for the side to catch up on. */
export async function seededUsers<Of extends Account>(
  side: Side<Of>,
  count: number,
  flows: number,
): Promise<User<Of>[]> {
  const users = await newUsers(side, count);
  await Promise.all(users.map((user) => user.create(flows)));
  await side.settle();
  return users;
}

export async function seededUser<Of extends Account>(
  side: Side<Of>,
  flows: number,
): Promise<User<Of>> {
  const user = await newUser(side);
  await user.create(flows);
  await side.settle();
  return user;
}
