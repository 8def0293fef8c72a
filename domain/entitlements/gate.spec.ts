import { newFlow, newMove, edit, steps } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { upTo } from '../../test/support/records.js';
import { DEFAULT_PRODUCT_VALUES as VALUES } from '../product-values.js';
import { entitlementSnapshot, GUEST_SNAPSHOT } from './entitlement-snapshot.js';
import { checkGate } from './gate.js';

const NOW = Date.parse('2030-03-01T12:00:00Z');
const GB = 1024 ** 3;
const unheardOf = { plan: 'pro', until: '2030-03-01T00:00:00Z', renewal: 'on' };
const ENTITLEMENTS = {
  free: {},
  trial: { grant: { plan: 'trial' } },
  pro: { grant: { plan: 'pro' } },
  pro_grace: { subscription: unheardOf },
};

function snapshot(plan, { savedFlows = 0, creditsSpent = 0 } = {}) {
  if (plan === 'guest') return GUEST_SNAPSHOT;
  return entitlementSnapshot(
    { entitlement: ENTITLEMENTS[plan], savedFlows, creditsSpent },
    VALUES,
    NOW,
  );
}

/** A capability that the gate decides. `facts` serve both the snapshot and the attempt. */
const gate =
  (action, facts = {}) =>
  (plan) => {
    const { allowed, gateType, reasonCode } = checkGate(
      snapshot(plan, facts),
      { action, ...facts },
      VALUES,
    );
    return allowed ? (gateType ?? reasonCode ?? YES) : `${gateType} ${reasonCode}`;
  };
const field = (name) => (plan) => snapshot(plan)[name];
const share = (facts = {}) =>
  gate('shareFlow', { readOnly: false, emailVerified: true, activeLinks: 0, ...facts });

const YES = 'allowed';
const ACCOUNT = 'account ACCOUNT_REQUIRED';
const UNVERIFIED = 'account EMAIL_NOT_VERIFIED';
const PRO = 'paywall PRO_REQUIRED';
const NO_CREDITS = 'paywall NO_PRACTICE_CREDITS';
const FLOW_CAP = 'cap FLOW_CAP_REACHED';
const READ_ONLY = 'cap FLOW_READ_ONLY';
const LINK_CAP = 'cap LINK_CAP_REACHED';
const INBOX_FULL = 'cap INBOX_FULL';
const SOFT = 'softCap SOFT_CAP_REACHED';
const PRIVATE = 'null UPLOADS_ARE_PRIVATE';

// prettier-ignore
const MATRIX = [
  // Capability, how it is asked, then the answers for a guest, for Free and for every paid state.
  ['browse demo flows, or open a share link', gate('viewFlow'), YES, YES, YES],
  ['go on with no prompt for an account', field('canPersist'), false, true, true],
  ['save a flow, a draft or an inbox item', gate('saveFlow', { savedFlows: 1 }), ACCOUNT, YES, YES],
  ['save a third', gate('saveFlow', { savedFlows: 2 }), ACCOUNT, FLOW_CAP, YES],
  ['save a 5,001st', gate('saveFlow', { savedFlows: 5_000 }), ACCOUNT, FLOW_CAP, SOFT],
  ['edit a flow', gate('editFlow', { readOnly: false }), ACCOUNT, YES, YES],
  ['edit a flow past the Free cap', gate('editFlow', { readOnly: true }), ACCOUNT, READ_ONLY, YES],
  ['save a move', gate('saveMove', { savedMoves: 9_999 }), ACCOUNT, YES, YES],
  ['save a 10,001st move', gate('saveMove', { savedMoves: 10_000 }), ACCOUNT, SOFT, SOFT],
  ['edit a move, or attach a link to it', gate('editMove'), ACCOUNT, YES, YES],
  ['export', gate('export', { emailVerified: true }), ACCOUNT, YES, YES],
  ['export, unverified', gate('export', { emailVerified: false }), ACCOUNT, UNVERIFIED, UNVERIFIED],
  ['branches from one move', field('branchCapPerMove'), 10, 10, 10],
  ['make a third share link', share({ activeLinks: 2 }), ACCOUNT, YES, YES],
  ['make a fourth', share({ activeLinks: 3 }), ACCOUNT, LINK_CAP, YES],
  ['make a 1,001st', share({ activeLinks: 1_000 }), ACCOUNT, LINK_CAP, SOFT],
  ['share, unverified', share({ emailVerified: false }), ACCOUNT, UNVERIFIED, UNVERIFIED],
  ['share a flow past the Free cap', share({ readOnly: true }), ACCOUNT, READ_ONLY, YES],
  ['accept a tenth import', gate('acceptImport', { inboxItems: 9 }), ACCOUNT, YES, YES],
  ['accept an eleventh', gate('acceptImport', { inboxItems: 10 }), ACCOUNT, INBOX_FULL, YES],
  ['accept a 501st', gate('acceptImport', { inboxItems: 500 }), ACCOUNT, INBOX_FULL, SOFT],
  ['practise an inbox item', gate('practiceInboxItem'), ACCOUNT, 'paywall SAVE_TO_PRACTICE', YES],
  ['practise and log a session of any length', gate('practiceSavedFlow', { creditsSpent: 2 }), ACCOUNT, YES, YES],
  ['practise with no credit left', gate('practiceSavedFlow', { creditsSpent: 3 }), ACCOUNT, NO_CREDITS, YES],
  ['practise a flow past the Free cap', gate('practiceSavedFlow', { readOnly: true }), ACCOUNT, READ_ONLY, YES],
  ['credits in a month', field('practiceCredits'), 0, 3, null],
  ['upload up to the cap', gate('upload', { usedBytes: GB, bytes: GB }), ACCOUNT, PRO, YES],
  ['upload past it', gate('upload', { usedBytes: GB, bytes: GB + 1 }), ACCOUNT, PRO, 'cap MEDIA_CAP_REACHED'],
  ['bytes of uploads', field('mediaCapBytes'), 0, 0, 2 * GB],
  ['share an upload', gate('shareUpload'), PRIVATE, PRIVATE, PRIVATE],
];

describe('the entitlement matrix', () => {
  it.each(MATRIX)('%s', (_, ask, guest, free, paid) => {
    const answers = ['guest', ...Object.keys(ENTITLEMENTS)].map((plan) => [
      snapshot(plan).planState,
      ask(plan),
    ]);

    expect(Object.fromEntries(answers)).toEqual({
      guest,
      free,
      trial: paid,
      pro: paid,
      pro_grace: paid,
    });
  });

  it.each(['free', 'trial', 'pro'])(
    'lets %s merge, dangle, reorder, replace a root and branch ten ways',
    (plan) => {
      const move = newMove({ links: ['https://video.example/jab'] });
      const nodes = steps(...Array(13).fill(move));
      const edge = (from, to) => ({ id: `${from}-${to}`, from: `n${from}`, to: `n${to}` });
      const edges = [...upTo(10).map((_, index) => edge(0, index + 1)), edge(1, 2)];
      const flow = newFlow({ nodes, edges, rootNodeId: 'n0' });

      const user = new PureUser()
        .grant(plan)
        .given(move, flow, edit(flow, 1, { nodes: nodes.toReversed(), rootNodeId: 'n1' }));

      expect(user.send(edit(flow, 2, { edges: [...edges, edge(0, 11)] })).error.code).toBe(
        'BRANCH_CAP_REACHED',
      );
    },
  );
});

it('counts Free credits down to none, and then lists that gate as closed', () => {
  const after = (creditsSpent) => snapshot('free', { creditsSpent });

  expect([1, 2, 3, 5].map((spent) => after(spent).practiceCredits)).toEqual([2, 1, 0, 0]);
  expect(after(3).gatingReasonCodes).toEqual(['PRO_REQUIRED', 'NO_PRACTICE_CREDITS']);
});
