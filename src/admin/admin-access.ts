import { Injectable, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { adminMessages } from '../../domain/messages/en/admin.js';
import { Problem } from '../http/problem.js';
import { ADMIN_RULES, type AdminRules } from '../http/route.js';
import type { AdminRequest } from './admin-request.js';
import { AuditTrail } from './audit/audit-trail.js';
import { ApiKeys } from './keys/api-keys.js';

/** Admits a key to the routes of its role, and enters the request in the audit trail. */
@Injectable()
export class AdminAccess {
  constructor(
    private readonly keys: ApiKeys,
    private readonly trail: AuditTrail,
  ) {}

  async admit(token: string, context: ExecutionContext): Promise<true> {
    const { roles, audit } = Reflect.getMetadata(ADMIN_RULES, context.getHandler()) as AdminRules;
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const holder = await this.keys.holderOf(token);
    if (holder === undefined) throw new Problem('UNAUTHORIZED', adminMessages.needsKey());
    const request: AdminRequest = reply.request;
    request.keyHolder = holder;
    const allowed = roles.includes(holder.role);
    if (audit || !allowed) request.auditNote = await this.trail.enter(holder, reply, allowed);
    if (allowed) return true;
    const { role } = holder;
    throw new Problem(
      'ROLE_NOT_ALLOWED',
      adminMessages.wrongRole({ role, roles: roles.join(', ') }),
    );
  }
}
