import { noticeMessages } from '../messages/en/notice.js';
import type { Action } from '../sync/action.js';
import { refOf } from '../sync/decision.js';
import { reject } from '../sync/op.js';
import { NOTICE_LIMITS } from './notice-limits.js';
import { ACK_NOTICE, noticeType, type Notice } from './notice.js';

/** The op's fact, if the catalog has ever held its notice. Null once that has been removed. */
export type CatalogNotice = { readonly expiresAt: string | null };

const outcome = { status: 'applied' } as const;

/** An acknowledgement may come after the notice has gone. It still counts, and stores nothing. */
export const acknowledgeNotice: Action = {
  opType: ACK_NOTICE,
  entityType: noticeType.name,
  decide({ state, facts, deviceId, now }, op) {
    const own = state.entity(op);
    const shared = facts?.get(op) as CatalogNotice | undefined;
    if (own === undefined && shared === undefined) {
      reject('ENTITY_NOT_FOUND', noticeMessages.noSuchNotice(), 'entityId');
    }
    const data = own === undefined ? shared : own.data;
    const { expiresAt, deviceIds, acknowledgedBy = [] } = (data ?? {}) as Partial<Notice>;
    const stranger = deviceId === null || deviceIds?.includes(deviceId) === false;
    if (stranger || acknowledgedBy.includes(deviceId)) return { writes: [], outcome };

    const detail = { noticeId: op.entityId };
    if (!expiresAt || Date.parse(expiresAt) <= now) return { writes: [], outcome, detail };
    const all = [...acknowledgedBy, deviceId].slice(-NOTICE_LIMITS.acknowledgements);
    return { writes: [{ ...refOf(op), data: { ...data, acknowledgedBy: all } }], outcome, detail };
  },
};
