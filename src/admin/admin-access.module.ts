import { Module } from '@nestjs/common';
import { AdminAccess } from './admin-access.js';
import { AuditTrail } from './audit/audit-trail.js';
import { ApiKeys } from './keys/api-keys.js';

@Module({
  providers: [AdminAccess, ApiKeys, AuditTrail],
  exports: [AdminAccess, ApiKeys],
})
export class AdminAccessModule {}
