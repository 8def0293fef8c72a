import { randomUUID } from 'node:crypto';
import { edit, newFlow, newMove, remove, restore, steps } from '../../../test/support/ops.js';
import { PureUser } from '../../../test/support/pure-user.js';
import { newLink, revoke } from '../../../test/support/sharing-ops.js';
import { routeDeepLink } from '../../notifications/deep-link.js';
import { linkedFlow } from './decide-link-op.js';
import { deepLinkOf, tokenIn } from './link-token.js';
import { takeSnapshot } from './take-snapshot.js';

const TOKEN = '0123456789abcdef0123456789abcdef';
let user: PureUser;
let flow;

const opens = (link, token = TOKEN) => linkedFlow(user.state, link.entityId, token)?.name;
const snapshotOf = (it) => takeSnapshot(user.state, user.data(it) as never);

beforeEach(() => {
  flow = newFlow();
  user = new PureUser().given(flow);
  user.factsFor = () => ({ token: TOKEN });
});

describe('a share link', () => {
  it('opens the flow as it is now, to its own token only, until it is revoked', () => {
    const link = newLink(flow);
    user.given(link, edit(flow, 1, { name: 'Renamed' }));
    expect([opens(link), opens(link, 'another')]).toEqual(['Renamed', undefined]);

    user.given(revoke(link), revoke(link));

    expect(opens(link)).toBeUndefined();
    expect(user.send({ ...link, opId: randomUUID() }).error.path).toBe('entityId');
  });

  it('goes with its flow, and does not come back with it', () => {
    const link = newLink(flow);

    user.given(link, remove(flow, 1), restore(flow, 2));

    expect(opens(link)).toBeUndefined();
    expect(user.state.liveCount('shareLink')).toBe(0);
  });

  it('is one of three on Free, and revoking one makes room', () => {
    const first = newLink(flow);
    user.given(first, newLink(flow), newLink(flow));

    expect(user.send(newLink(flow)).error).toMatchObject({ code: 'LINK_CAP_REACHED', gate: 'cap' });
    expect(user.given(revoke(first)).send(newLink(flow)).status).toBe('applied');
  });

  it('has only a soft cap on Pro', () => {
    user.grant('pro').values = { ...user.values, shareLinkSoftCap: 4 };
    user.given(...Array.from({ length: 4 }, () => newLink(flow)));

    expect(user.send(newLink(flow)).error).toMatchObject({ gate: 'softCap' });
  });

  it('needs a verified email', () => {
    user.factsFor = () => undefined;

    const { error } = user.send(newLink(flow));

    expect(error).toMatchObject({ code: 'EMAIL_NOT_VERIFIED', gate: 'account' });
  });

  it('is refused for a flow that a downgrade made read-only', () => {
    const third = newFlow();
    user.grant('pro').given(newFlow(), third).grant('free');

    expect(user.send(newLink(third)).error.code).toBe('FLOW_READ_ONLY');
  });

  it('is refused for a flow that is too large to save again', () => {
    const moves = [1, 2].map(() => newMove({ notes: 'x'.repeat(130_000) }));
    user.given(...moves, edit(flow, 1, { nodes: steps(...moves) }));

    expect(user.send(newLink(flow)).error.code).toBe('ENTITY_TOO_LARGE');
  });

  it.each([
    [{}, 'INVALID_OP payload.action'],
    [{ action: 'create', flowId: 7 }, 'INVALID_OP payload.flowId'],
    [{ action: 'create', flowId: randomUUID() }, 'REFERENCE_MISSING payload.flowId'],
    [{ action: 'revoke' }, 'ENTITY_NOT_FOUND entityId'],
  ])('names what is wrong with %j', (payload, expected) => {
    const { code, path } = user.send({ ...newLink(flow), payload }).error;

    expect(`${code} ${path}`).toBe(expected);
  });

  it('takes its flow in either letter case, also when resent', () => {
    const link = newLink({ ...flow, entityId: flow.entityId.toUpperCase() });

    const again = user.given(link).send({ ...link, payload: newLink(flow).payload });

    expect(again.replayed).toBe(true);
  });
});

describe('what is shared', () => {
  it('is the allowed fields alone, under new ids', () => {
    const jab = newMove({ notes: 'Snap', tags: ['lead'], links: ['https://a.example'], own: 1 });
    const [a, b] = [randomUUID(), randomUUID()];
    const nodes = [a, b].map((id) => ({ id, moveId: jab.entityId, x: 0, own: 1 }));
    const edges = [{ id: randomUUID(), from: a, to: b, label: 'If', notes: 'Then', own: 1 }];
    const fields = { nodes, edges, rootNodeId: b, pinned: true, folderId: randomUUID(), own: 1 };
    user.given(jab, newMove({ name: 'Unused' }), edit(flow, 1, fields));

    expect(JSON.parse(JSON.stringify(snapshotOf(flow)))).toEqual({
      flow: {
        name: 'Counters',
        rootNodeId: 'n2',
        nodes: ['n1', 'n2'].map((id) => ({ id, moveId: 'm1', x: 0 })),
        edges: [{ id: 'e1', from: 'n1', to: 'n2', label: 'If', notes: 'Then' }],
      },
      moves: [
        { id: 'm1', name: 'Jab', notes: 'Snap', tags: ['lead'], links: ['https://a.example'] },
      ],
    });
  });

  it("has the owner's version of a default move, and refers to the others", () => {
    const [hook, cross] = [newMove(), newMove()];
    for (const { entityId } of [hook, cross]) user.catalog.add(`move/${entityId}`);
    const mine = newMove({ name: 'My hook', overridesMoveId: hook.entityId });
    user.given(mine, edit(flow, 1, { nodes: steps(hook, cross) }));

    expect(snapshotOf(flow)?.moves).toEqual([
      { id: 'm1', name: 'My hook' },
      { id: 'm2', name: '', catalogId: cross.entityId },
    ]);
  });
});

describe('a pasted link', () => {
  it.each([
    ` ${TOKEN.toUpperCase()}\r\n`,
    `\uFEFF${TOKEN}\u00A0`,
    `https://sync.example.com/handz/s/${TOKEN}/?utm_source=chat#step-2`,
    `Try this (https://sync.example.com/s/${TOKEN}).`,
    deepLinkOf(TOKEN),
  ])('gives its token: %j', (text) => expect(tokenIn(text)).toBe(TOKEN));

  it.each([TOKEN.slice(1), `/s/${TOKEN}0`, '', null])('gives none: %j', (text) =>
    expect(tokenIn(text)).toBeUndefined(),
  );

  it('leads even a guest to the shared flow', () => {
    expect(routeDeepLink(deepLinkOf(TOKEN), { account: 'guest' })).toEqual({
      destination: { screen: 'sharedFlow', token: TOKEN },
    });
  });
});
