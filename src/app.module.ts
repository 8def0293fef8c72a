import { Module, type DynamicModule } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { AccountWorkModule } from './accounts/account-work.module.js';
import { AccountsModule } from './accounts/accounts.module.js';
import { AdminModule } from './admin/admin.module.js';
import { PrometheusModule } from './admin/traffic/prometheus.module.js';
import { AnalyticsModule } from './analytics/analytics.module.js';
import { BillingModule } from './billing/billing.module.js';
import { CatalogRefreshModule } from './catalog/catalog-refresh.module.js';
import { CatalogModule } from './catalog/catalog.module.js';
import { ConsoleModule } from './console/console.module.js';
import { EntitlementsModule } from './entitlements/entitlements.module.js';
import { FlowsModule } from './flows/flows.module.js';
import { HealthModule } from './health/health.module.js';
import { HistoryModule } from './history/history.module.js';
import { LinksModule } from './sharing/links/links.module.js';
import { MediaModule } from './media/media.module.js';
import { NoticesModule } from './notices/notices.module.js';
import { NotificationsModule } from './notifications/notifications.module.js';
import { PlatformModule, type Platform } from './platform/platform.module.js';
import { PracticeModule } from './practice/practice.module.js';
import { ProjectionsModule } from './projections/projections.module.js';
import { ApnsModule } from './apns/apns.module.js';
import type { Role } from './settings/settings.js';
import { SharesModule } from './sharing/folders/shares.module.js';
import { SyncModule } from './sync/sync.module.js';
import { WorkersModule } from './workers/workers.module.js';

const API = [
  AccountsModule,
  SyncModule,
  SharesModule,
  FlowsModule,
  HistoryModule,
  ConsoleModule,
  PracticeModule,
  LinksModule,
  MediaModule,
  CatalogModule,
  EntitlementsModule,
  BillingModule,
  NotificationsModule,
  ApnsModule,
  NoticesModule,
  ProjectionsModule,
  AdminModule,
  AnalyticsModule,
];

@Module({})
export class AppModule {
  static of(platform: Platform, role: Role): DynamicModule {
    return {
      module: AppModule,
      imports: [
        PlatformModule.of(platform),
        CqrsModule.forRoot(),
        ...(role === 'worker' ? [] : API),
        ...(role === 'api' ? [] : [WorkersModule, CatalogRefreshModule, AccountWorkModule]),
        HealthModule,
        PrometheusModule,
      ],
    };
  }
}
