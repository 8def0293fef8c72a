import * as z from 'zod';
import type { EntityType } from '../../sync/entity-type.js';
import { timeField, uuidField } from '../../sync/field-schemas.js';

export const SHARE_OP = 'SHARE_OP';

export const SHARE_ROLES = ['read', 'write'] as const;

export type ShareRole = (typeof SHARE_ROLES)[number];

const person = { handle: z.string(), displayName: z.string().nullable() };

const schema = z.looseObject({
  folderId: uuidField,
  /** As it was at the invitation, when the participant does not have the folder yet. */
  folderName: z.string(),
  role: z.enum(SHARE_ROLES),
  status: z.enum(['invited', 'accepted', 'declined', 'left', 'removed']),
  invitedAt: timeField,
  owner: z.looseObject(person),
  /** In the owner's log only, and only until that account is deleted. */
  participant: z.looseObject({ userId: uuidField, ...person }).optional(),
});

export type FolderShare = z.infer<typeof schema>;

export const OPEN_SHARE_TAG = 'open-share';
export const openShareOfTag = (folderId: string): string => `open-share-of/${folderId}`;
export const openShareWithTag = (userId: string): string => `open-share-with/${userId}`;
export const shareWithTag = (userId: string): string => `share-with/${userId}`;
export const invitedOnTag = (time: string): string => `share-invited/${time.slice(0, 10)}`;

export function isOpen({ status }: Pick<FolderShare, 'status'>): boolean {
  return status === 'invited' || status === 'accepted';
}

/** One person's part in one folder. The owner's is the authority, and theirs is its mirror. */
export const folderShareType: EntityType = {
  name: 'folderShare',
  group: 'library',
  schema,
  serverWritten: true,
  actions: [SHARE_OP],
  tags: (data) => {
    const share = data as FolderShare;
    if (share.participant === undefined) return [];
    const { userId } = share.participant;
    const open = [OPEN_SHARE_TAG, openShareOfTag(share.folderId), openShareWithTag(userId)];
    return [shareWithTag(userId), invitedOnTag(share.invitedAt), ...(isOpen(share) ? open : [])];
  },
  analytics: (data) => {
    const { role, status, folderId } = data as FolderShare;
    return { fields: { role, status }, ids: { folderId } };
  },
};
