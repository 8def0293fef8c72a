import type { ReactNode } from 'react';
import { isSynthetic } from '../../../../domain/analytics/synthetic.js';
import { Badge } from '../../ui/text.js';

export interface Listed {
  readonly userId: string;
  readonly handle: string;
  readonly email: string | null;
  readonly displayName: string | null;
  readonly disabled: boolean;
  readonly createdAt: string;
}

export interface Account extends Listed {
  readonly emailVerified: boolean;
  readonly signInMethods: readonly string[];
}

export function Marks({ of: { userId, disabled } }: { of: Listed }): ReactNode {
  return (
    <>
      {isSynthetic(userId) && <Badge tone="warn">Synthetic</Badge>}{' '}
      {disabled && <Badge tone="bad">Disabled</Badge>}
    </>
  );
}
