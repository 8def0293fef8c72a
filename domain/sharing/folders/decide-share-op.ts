import { parseHandle } from '../../accounts/profile.js';
import { snapshotOf } from '../../entitlements/flow-cap.js';
import { checkGate } from '../../entitlements/gate.js';
import type { JsonObject } from '../../json/json-value.js';
import { fieldMessages } from '../../messages/en/field.js';
import { folderShareMessages as words } from '../../messages/en/folder-share.js';
import type { Message } from '../../messages/message.js';
import type { Action } from '../../sync/action.js';
import { refOf, type Decision, type DecisionContext } from '../../sync/decision.js';
import { formatTime, parseUuid } from '../../sync/field-schemas.js';
import { opError, reject, rejectIf, type Op } from '../../sync/op.js';
import { rejectUnreadable } from '../inbox/senders.js';
import { invitedOnTag, isOpen, OPEN_SHARE_TAG, openShareOfTag } from './folder-share.js';
import { folderShareType, SHARE_OP, SHARE_ROLES, type FolderShare } from './folder-share.js';
import { SHARE_LIMITS } from './share-limits.js';
import { openSharesWith } from './share-scope.js';

const SHARE_ACTIONS = ['invite', 'accept', 'setRole', 'remove'] as const;

/** What an invitation needs from the accounts. */
export type InvitationFacts = Pick<FolderShare, 'owner'> & {
  readonly participant?: { readonly userId: string; readonly handle: string };
  readonly emailVerified: boolean;
  /** The invitee's log, which says whom they have blocked. */
  readonly unreadable?: true;
};

/** Of the participant who accepts. */
export type AcceptanceFacts = { readonly displayName: string | null };

function oneOf<T extends string>({ payload }: Op, field: string, known: readonly T[]): T {
  const path = `payload.${field}`;
  return (
    known.find((word) => word === payload[field]) ??
    reject('INVALID_OP', fieldMessages.oneOf({ path, words: known.join(', ') }), path)
  );
}

function decide(context: DecisionContext, op: Op): Decision {
  const action = oneOf(op, 'action', SHARE_ACTIONS);
  const before = context.state.entity(op)?.data as FolderShare | undefined;
  const after = (context.authorId ? answered : managed)(context, op, before);
  const writes = after === before ? [] : [{ ...refOf(op), data: after as JsonObject }];
  return { writes, outcome: { status: 'applied' }, detail: { action } };
}

function answered(context: DecisionContext, op: Op, share: FolderShare | undefined): FolderShare {
  const { action } = op.payload;
  if (!share?.participant || share.participant.userId !== context.authorId) {
    reject('NOT_SHARED', words.notShared());
  }
  if (!isOpen(share)) reject('NOT_SHARED', words.ended());
  if (action === 'remove') {
    return { ...share, status: share.status === 'invited' ? 'declined' : 'left' };
  }
  if (action !== 'accept') reject('SHARE_READ_ONLY', words.ownerOnly());
  if (share.status === 'accepted') return share;
  const facts = context.facts?.get(op) as AcceptanceFacts | undefined;
  const participant = { ...share.participant, displayName: facts?.displayName ?? null };
  return { ...share, status: 'accepted', participant };
}

function managed(context: DecisionContext, op: Op, share: FolderShare | undefined): FolderShare {
  if (op.payload.action === 'invite') {
    return share ? reject('SHARE_STATE', words.idTaken(), 'entityId') : invitation(context, op);
  }
  if (!share) reject('ENTITY_NOT_FOUND', words.noSuchShare(), 'entityId');
  if (op.payload.action === 'remove')
    return isOpen(share) ? { ...share, status: 'removed' } : share;
  if (op.payload.action === 'accept') reject('SHARE_STATE', words.ownInvitation());
  const role = oneOf(op, 'role', SHARE_ROLES);
  if (!isOpen(share)) reject('SHARE_STATE', words.ended());
  if (role === share.role) return share;
  if (role === 'write') passPlan(context, true);
  return { ...share, role };
}

function invitation(context: DecisionContext, op: Op): FolderShare {
  const role = oneOf(op, 'role', SHARE_ROLES);
  const [folderPath, handlePath] = ['payload.folderId', 'payload.toHandle'];
  const folderId =
    parseUuid(op.payload.folderId) ??
    reject('INVALID_OP', fieldMessages.uuid({ path: folderPath }), folderPath);
  if (inviteeHandle(op) === undefined) reject('INVALID_OP', words.notHandle(), handlePath);
  const folder = context.state.entity({ entityType: 'folder', entityId: folderId });
  if (!folder?.data) reject('REFERENCE_MISSING', words.noSuchFolder(), folderPath);
  if (folder.source) reject('SHARE_READ_ONLY', words.ownerOnly(), folderPath);

  const facts = context.facts?.get(op) as InvitationFacts | undefined;
  passPlan(context, facts?.emailVerified === true);
  if (facts?.unreadable) rejectUnreadable(handlePath);
  if (!facts?.participant) reject('USER_NOT_FOUND', words.noSuchUser(), handlePath);
  const { owner } = facts;
  // Guessing a handle must not reveal a name, so that comes with the acceptance.
  const participant = { ...facts.participant, displayName: null };
  if (participant.userId === context.userId) reject('INVALID_OP', words.yourself(), handlePath);
  const invitedAt = formatTime(context.now);
  passCaps(context, { folderId, userId: participant.userId, invitedAt });
  const folderName = folder.data.name as string;
  return { folderId, folderName, role, status: 'invited', invitedAt, owner, participant };
}

export function inviteeHandle({ payload: { action, toHandle } }: Op): string | undefined {
  return action === 'invite' && typeof toHandle === 'string' ? parseHandle(toHandle) : undefined;
}

function passPlan(context: DecisionContext, emailVerified: boolean): void {
  const attempt = { action: 'shareFolder', emailVerified } as const;
  const { reasonCode } = checkGate(snapshotOf(context), attempt, context.values);
  if (reasonCode === 'EMAIL_NOT_VERIFIED') {
    rejectIf(opError(reasonCode, words.verifyEmail(), { gate: 'account' }));
  }
  if (reasonCode !== null) rejectIf(opError('PRO_REQUIRED', words.needsPro(), { gate: 'paywall' }));
}

function passCaps(
  { state }: DecisionContext,
  { folderId, userId, invitedAt }: Record<'folderId' | 'userId' | 'invitedAt', string>,
): void {
  const theirs = openSharesWith(state, userId);
  if (theirs.some((share) => share.folderId === folderId)) {
    reject('SHARE_STATE', words.alreadyInvited(), 'payload.toHandle');
  }
  const refuse = (message: Message, gate: 'cap' | 'softCap'): void =>
    rejectIf(opError('SHARE_CAP_REACHED', message, { gate }));
  const reached = (tag: string, max: number): boolean => state.tagged(tag, max).length >= max;
  const { peoplePerFolder, openSharesPerOwner, invitationsPerDay, unansweredPerPerson } =
    SHARE_LIMITS;
  if (reached(openShareOfTag(folderId), peoplePerFolder)) {
    refuse(words.folderFull({ max: peoplePerFolder }), 'cap');
  }
  if (theirs.filter(({ status }) => status === 'invited').length >= unansweredPerPerson) {
    refuse(words.unanswered({ max: unansweredPerPerson }), 'softCap');
  }
  if (reached(OPEN_SHARE_TAG, openSharesPerOwner)) {
    refuse(words.tooManyShares({ max: openSharesPerOwner }), 'softCap');
  }
  if (reached(invitedOnTag(invitedAt), invitationsPerDay)) {
    refuse(words.enoughForToday({ max: invitationsPerDay }), 'softCap');
  }
}

export const shareAction: Action = { opType: SHARE_OP, entityType: folderShareType.name, decide };
