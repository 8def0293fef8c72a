import { Module } from '@nestjs/common';
import { AdminAccess } from './admin-access.js';
import { AuditTrail } from './audit/audit-trail.js';
import { AuditController } from './audit/audit.controller.js';
import { ApiKeys } from './keys/api-keys.js';
import { KeysController } from './keys/keys.controller.js';

@Module({
  controllers: [KeysController, AuditController],
  providers: [AdminAccess, ApiKeys, AuditTrail],
  exports: [AdminAccess],
})
export class AdminAccessModule {}
