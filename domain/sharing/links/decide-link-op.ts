import type { Flow } from '../../library/flow.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { Action } from '../../sync/action.js';
import { refOf, type Decision, type DecisionContext, type Write } from '../../sync/decision.js';
import { formatTime } from '../../sync/field-schemas.js';
import { reject, type Op } from '../../sync/op.js';
import type { StateView } from '../../sync/state-view.js';
import { admitShare } from './admit-share.js';
import { actionOf, idField } from './read-payload.js';
import { LINK_OP, shareLinkType, type ShareLink } from './share-link.js';

/** Only a verified account is issued a token. */
export type LinkFacts = { readonly token?: string };

function decide(context: DecisionContext, op: Op): Decision {
  const action = actionOf(op, ['create', 'revoke']);
  const writes = action === 'create' ? create(context, op) : revoke(context, op);
  return { writes, outcome: { status: 'applied' }, detail: { action } };
}

function create(context: DecisionContext, op: Op): Write[] {
  const flowId = idField(op, 'flowId');
  // Even a revoked link keeps its id, or its token would open something again.
  if (context.state.entity(op)) reject('INVALID_OP', words.idTaken(), 'entityId');
  const { token = '' }: LinkFacts = context.facts?.get(op) ?? {};
  admitShare(context, { flowId, emailVerified: token !== '', asLink: true });
  return [{ ...refOf(op), data: { flowId, token, createdAt: formatTime(context.now) } }];
}

function revoke({ state }: DecisionContext, op: Op): Write[] {
  const link = state.entity(op) ?? reject('ENTITY_NOT_FOUND', words.noSuchLink(), 'entityId');
  return link.data ? [{ ...refOf(op), data: null }] : [];
}

export const linkAction: Action = { opType: LINK_OP, entityType: shareLinkType.name, decide };

/** A lost revocation holds again. A lost link stays lost, since a device never chooses a token. */
export const recoverLink: Action = {
  opType: 'RECOVER',
  entityType: shareLinkType.name,
  decide: ({ state }, op) => ({
    writes:
      op.payload.data === null && state.entity(op)?.data ? [{ ...refOf(op), data: null }] : [],
    outcome: { status: 'applied' },
  }),
};

/** The flow that a token opens, by its owner's state. */
export function linkedFlow(state: StateView, linkId: string, token: string): Flow | undefined {
  const ref = { entityType: shareLinkType.name, entityId: linkId };
  const link = state.entity(ref)?.data as ShareLink | null | undefined;
  if (link?.token !== token) return undefined;
  const flow = state.entity({ entityType: 'flow', entityId: link.flowId });
  return (flow?.data as Flow | null | undefined) ?? undefined;
}
