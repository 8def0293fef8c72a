import { GATE_TYPES, type ReasonCode } from '../../entitlements/reason-code.js';
import { sharingMessages as words } from '../../messages/en/sharing.js';
import type { ProductValues } from '../../product-values.js';
import { opError, type OpError } from '../../sync/op.js';

/** The error for a closed gate, the same from the server and from a device that is offline. */
export function sharingRefusal(
  reason: ReasonCode | null,
  counted: 'shareLink' | 'inboxItem',
  values: ProductValues,
): OpError | undefined {
  if (reason === null) return undefined;
  const gate = { gate: GATE_TYPES[reason] ?? undefined };
  switch (reason) {
    case 'EMAIL_NOT_VERIFIED':
      return opError(reason, words.verifyEmail(), gate);
    case 'FLOW_READ_ONLY':
      return opError(reason, words.flowReadOnly(), gate);
    case 'LINK_CAP_REACHED':
      return opError(reason, words.linkCap({ cap: values.freeShareLinkCap }), gate);
    case 'INBOX_FULL':
      return opError(reason, words.inboxFull({ cap: values.freeInboxCap }), gate);
    default: {
      const message =
        counted === 'shareLink'
          ? words.linkSoftCap({ cap: values.shareLinkSoftCap })
          : words.inboxSoftCap({ cap: values.inboxSoftCap });
      return opError('SOFT_CAP_REACHED', message, gate);
    }
  }
}
