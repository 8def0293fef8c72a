import type { EntitlementSnapshot } from '../../../domain/entitlements/entitlement-snapshot.js';
import type { GateAnswer } from '../../../domain/entitlements/gate.js';
import type { LiveQuery, Readable } from './watchable.js';

/** What the user is about to do. The device finds the counts and flags that the gate needs. */
export type Intent =
  | { readonly action: 'viewFlow' | 'saveFlow' | 'saveMove' | 'editMove' | 'export' }
  | { readonly action: 'practiceInboxItem' | 'acceptImport' | 'shareUpload' | 'shareFolder' }
  | {
      readonly action: 'editFlow' | 'practiceSavedFlow' | 'shareFlow' | 'sendFlow';
      readonly flowId: string;
    }
  | { readonly action: 'upload'; readonly bytes?: number };

export interface Entitlements extends Readable<EntitlementSnapshot> {
  /** The server's own gate, on what the device holds. It needs no network. */
  check(intent: Intent): Promise<GateAnswer>;
  watchCheck(intent: Intent): LiveQuery<GateAnswer>;
}
