import { createParamDecorator } from '@nestjs/common';
import type { AuditDetails } from '../../infra/admin/audit-store.js';
import type { KeyHolder } from '../../infra/admin/key-roles.js';
import type { CallerRequest } from '../http/route.js';

/** Adds to the request's audit entry. `userId` names the user whom it concerns. */
export type AuditNote = (details: AuditDetails) => void;

export type AdminRequest = CallerRequest & { keyHolder?: KeyHolder; auditNote?: AuditNote };

export const CurrentKey = createParamDecorator(
  (_: unknown, context) => context.switchToHttp().getRequest<AdminRequest>().keyHolder,
);

export const Audit = createParamDecorator(
  (_: unknown, context): AuditNote =>
    context.switchToHttp().getRequest<AdminRequest>().auditNote ?? (() => undefined),
);
