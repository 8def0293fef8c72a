import type { Gate } from '../sync/op.js';

/** Why a gate is closed, and the screen that each reason calls for. Null: nothing opens it. */
export const GATE_TYPES = {
  ACCOUNT_REQUIRED: 'account',
  EMAIL_NOT_VERIFIED: 'account',
  PRO_REQUIRED: 'paywall',
  NO_PRACTICE_CREDITS: 'paywall',
  SAVE_TO_PRACTICE: 'paywall',
  FLOW_CAP_REACHED: 'cap',
  FLOW_READ_ONLY: 'cap',
  INBOX_FULL: 'cap',
  LINK_CAP_REACHED: 'cap',
  MEDIA_CAP_REACHED: 'cap',
  SOFT_CAP_REACHED: 'softCap',
  UPLOADS_ARE_PRIVATE: null,
} as const satisfies Record<string, Gate | null>;

export type ReasonCode = keyof typeof GATE_TYPES;
