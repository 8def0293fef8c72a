import {
  edit,
  follow,
  newFlow,
  newFolder,
  newMove,
  remove,
  restore,
} from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';

const DAY = 86_400_000;
const [first, second, third, fourth] = upTo(4).map(() => newFlow());
const codes = (results) => results.map(({ error }) => error?.code);
const rename = (flow, revision = 1) => edit(flow, revision, { name: `Name ${revision}` });

let user: PureUser;
beforeEach(() => (user = new PureUser().given(first, second)));

describe('the Free plan', () => {
  it('refuses a third flow, until one is deleted', () => {
    expect(user.send(third).error).toMatchObject({ code: 'FLOW_CAP_REACHED', gate: 'cap' });
    expect(user.given(remove(first, 1)).send(third).status).toBe('applied');
  });

  it('counts a restored flow like a new one', () => {
    expect(user.given(remove(first, 1), third).send(restore(first, 2)).error.code).toBe(
      'FLOW_CAP_REACHED',
    );
  });

  it('keeps a conflict copy over the cap, writable only by the edits queued behind it', () => {
    const stale = edit(first, 1, { notes: 'mine' });

    const [{ copyId }, queued] = user
      .given(rename(first))
      .push([stale, follow(stale, { notes: 'more' })]);

    expect(queued).toMatchObject({ status: 'applied', copyId });
    expect(user.send(rename({ ...first, entityId: copyId }, 2)).error.code).toBe('FLOW_READ_ONLY');
  });

  it('refuses a copy past fifty unresolved ones, until one is deleted', () => {
    const stale = (n) => edit(first, 1, { notes: `${n}` });
    const results = user.given(rename(first)).push(upTo(51).map(stale));

    expect(codes(results)).toEqual([...Array(50).fill(undefined), 'COPY_CAP_REACHED']);
    user.given(remove({ ...first, entityId: results[0].copyId }, 1));
    expect(user.send(stale(52)).resolution).toBe('copy');
  });
});

describe('a plan grant', () => {
  it('lifts the cap until it lapses, with no event at its end', () => {
    user.grant('pro', user.now + DAY).given(third);

    user.now += DAY;

    expect(user.send(fourth).error.code).toBe('FLOW_CAP_REACHED');
  });

  it('gives a trial seven days', () => {
    user.grant('trial').now += 7 * DAY - 1;
    expect(user.send(third).status).toBe('applied');

    user.now += 1;
    expect(user.send(fourth).status).toBe('rejected');
  });

  it('appends nothing when repeated', () => {
    expect(user.grant('pro').grant('pro').log.size).toBe(3);
  });
});

describe('a downgrade', () => {
  beforeEach(() => user.grant('pro').given(third, fourth).grant('free'));

  it('leaves the two oldest flows writable, and a deletion unlocks the next', () => {
    expect(codes(user.push([first, second, third].map((flow) => rename(flow))))).toEqual([
      undefined,
      undefined,
      'FLOW_READ_ONLY',
    ]);
    expect(codes(user.push([remove(first, 2), rename(third), rename(fourth)]))).toEqual([
      undefined,
      undefined,
      'FLOW_READ_ONLY',
    ]);
  });

  it('dates a restored flow from its restoring', () => {
    user.grant('pro').given(remove(first, 1), restore(first, 2)).grant('free');

    expect(codes(user.push([rename(first, 3), rename(third)]))).toEqual([
      'FLOW_READ_ONLY',
      undefined,
    ]);
  });
});

it('holds every plan to the soft caps', () => {
  user.values = { ...user.values, flowSoftCap: 2, moveSoftCap: 0, folderSoftCap: 0 };

  const results = user.grant('pro').push([third, newMove(), newFolder(), rename(first)]);

  expect(results.map(({ error }) => error?.gate)).toEqual([
    'softCap',
    'softCap',
    'softCap',
    undefined,
  ]);
});
