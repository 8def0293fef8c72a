import { Module } from '@nestjs/common';
import { CatalogWritesModule } from '../catalog/catalog-writes.module.js';
import { AccessModule } from './access.module.js';
import { AccountDataController } from './account-data.controller.js';
import { AccountsController } from './accounts.controller.js';
import { AdminUsersController } from './admin-users.controller.js';
import { AttemptLimits } from './attempt-limits.js';
import { DevicesController } from './devices.controller.js';
import { EmailAdditions } from './email/email-additions.js';
import { EmailLinks } from './email/email-links.js';
import { EmailController } from './email/email.controller.js';
import { Outbox } from './email/outbox.js';
import { PasswordChanges } from './email/password-changes.js';
import { DeleteAccountHandler } from './erasure/delete-account.handler.js';
import { AccountExports } from './export/account-exports.js';
import { ExportSections } from './export/export-sections.js';
import { LogInHandler } from './log-in.handler.js';
import { OwnerProofs } from './owner-proofs.js';
import { PagesController } from './pages/pages.controller.js';
import { ProfileController } from './profile/profile.controller.js';
import { Profiles } from './profile/profiles.js';
import { AppleEventHandler } from './providers/apple-event.handler.js';
import { ProviderLinks } from './providers/provider-links.js';
import { ProviderSignInHandler } from './providers/provider-sign-in.handler.js';
import { ProvidersController } from './providers/providers.controller.js';
import { Providers } from './providers/providers.js';
import { RefreshHandler } from './refresh.handler.js';
import { SignUpHandler } from './sign-up.handler.js';

@Module({
  imports: [AccessModule, CatalogWritesModule],
  controllers: [
    AccountsController,
    AccountDataController,
    EmailController,
    ProvidersController,
    ProfileController,
    DevicesController,
    PagesController,
    AdminUsersController,
  ],
  providers: [
    ExportSections,
    AttemptLimits,
    Outbox,
    EmailLinks,
    PasswordChanges,
    Profiles,
    Providers,
    ProviderLinks,
    OwnerProofs,
    EmailAdditions,
    AccountExports,
    DeleteAccountHandler,
    SignUpHandler,
    LogInHandler,
    RefreshHandler,
    ProviderSignInHandler,
    AppleEventHandler,
  ],
  exports: [AccessModule, ExportSections],
})
export class AccountsModule {}
