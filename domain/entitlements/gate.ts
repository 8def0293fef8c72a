import type { ProductValues } from '../product-values.js';
import type { Gate } from '../sync/op.js';
import type { EntitlementSnapshot } from './entitlement-snapshot.js';
import { fits } from './fits.js';
import { GATE_TYPES, type ReasonCode } from './reason-code.js';

/** What a user tries, with the facts that the snapshot lacks. `readOnly` is the flow's own flag. */
export type Attempt =
  | { readonly action: 'viewFlow' | 'saveFlow' | 'editMove' | 'practiceInboxItem' | 'shareUpload' }
  | { readonly action: 'editFlow' | 'practiceSavedFlow'; readonly readOnly: boolean }
  | { readonly action: 'saveMove'; readonly savedMoves: number }
  | { readonly action: 'upload'; readonly bytes: number; readonly usedBytes: number }
  | { readonly action: 'acceptImport'; readonly inboxItems: number }
  | { readonly action: 'export' | 'shareFolder'; readonly emailVerified: boolean }
  | { readonly action: 'sendFlow'; readonly readOnly: boolean; readonly emailVerified: boolean }
  | {
      readonly action: 'shareFlow';
      readonly readOnly: boolean;
      readonly emailVerified: boolean;
      readonly activeLinks: number;
    };

export type GateAnswer =
  | { readonly allowed: true; readonly gateType: null; readonly reasonCode: null }
  | { readonly allowed: false; readonly gateType: Gate | null; readonly reasonCode: ReasonCode };

/** The one gate, for the server and for a device that is offline. */
export function checkGate(
  snapshot: EntitlementSnapshot,
  attempt: Attempt,
  values: ProductValues,
): GateAnswer {
  const reasonCode = refusal(snapshot, attempt, values);
  return reasonCode === undefined
    ? { allowed: true, gateType: null, reasonCode: null }
    : { allowed: false, gateType: GATE_TYPES[reasonCode], reasonCode };
}

function refusal(
  snapshot: EntitlementSnapshot,
  attempt: Attempt,
  values: ProductValues,
): ReasonCode | undefined {
  if (attempt.action === 'viewFlow') return undefined;
  if (attempt.action === 'shareUpload') return 'UPLOADS_ARE_PRIVATE';
  if (!snapshot.canPersist) return 'ACCOUNT_REQUIRED';
  if ('emailVerified' in attempt && !attempt.emailVerified) return 'EMAIL_NOT_VERIFIED';
  // A flag that was read before an upgrade must not hold back a plan that has no cap.
  if ('readOnly' in attempt && attempt.readOnly && snapshot.savedFlowCap !== null) {
    return 'FLOW_READ_ONLY';
  }
  switch (attempt.action) {
    case 'editFlow':
    case 'editMove':
    case 'export':
    case 'sendFlow':
      return undefined;
    case 'saveFlow':
      return full(
        snapshot.savedFlows,
        values.flowSoftCap,
        snapshot.savedFlowCap,
        'FLOW_CAP_REACHED',
      );
    case 'saveMove':
      return full(attempt.savedMoves, values.moveSoftCap);
    case 'acceptImport':
      return full(attempt.inboxItems, values.inboxSoftCap, snapshot.inboxCap, 'INBOX_FULL');
    case 'shareFlow':
      return full(
        attempt.activeLinks,
        values.shareLinkSoftCap,
        snapshot.shareLinkCap,
        'LINK_CAP_REACHED',
      );
    case 'shareFolder':
      return snapshot.planState === 'free' ? 'PRO_REQUIRED' : undefined;
    case 'practiceSavedFlow':
      return snapshot.canPractice ? undefined : 'NO_PRACTICE_CREDITS';
    case 'practiceInboxItem':
      return snapshot.canPracticeInboxItems ? undefined : 'SAVE_TO_PRACTICE';
    case 'upload':
      if (!snapshot.canUploadMedia) return 'PRO_REQUIRED';
      return fits({ held: attempt.usedBytes, added: attempt.bytes, cap: snapshot.mediaCapBytes })
        ? undefined
        : 'MEDIA_CAP_REACHED';
  }
}

/** Why there is no room for one more. The plan's cap is named first, since an upgrade lifts it. */
function full(
  held: number,
  softCap: number,
  planCap: number | null = null,
  planReason?: ReasonCode,
): ReasonCode | undefined {
  if (planCap !== null && !fits({ held, cap: planCap })) return planReason;
  return fits({ held, cap: softCap }) ? undefined : 'SOFT_CAP_REACHED';
}
