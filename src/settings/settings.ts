import type { ProductValues } from '../../domain/product-values.js';
import type { ApnsSettings } from '../../infra/apns/apns-settings.js';
import type { AppStoreSettings } from '../../infra/apple/app-store-settings.js';
import type { KafkaSettings } from '../../infra/kafka/kafka-settings.js';
import type { MailSettings } from '../../infra/mail/mailer.js';
import type { S3Settings } from '../../infra/media/media-store.js';
import type { SignInSettings } from '../../infra/sign-in/sign-in-settings.js';

export const ROLES = ['all', 'api', 'worker'] as const;

export type Role = (typeof ROLES)[number];

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

export interface CatalogSource {
  /** A path or an http(s) address. */
  readonly location: string;
  readonly refreshMinutes: number;
  readonly encoding: string | undefined;
}

/** The validated settings. docs/settings.md says what each one means. */
export abstract class Settings {
  abstract readonly host: string;
  abstract readonly port: number;
  abstract readonly dataDir: string;
  abstract readonly databaseUrl: string | undefined;
  abstract readonly eventStore: { readonly url: string; readonly namespace: string } | undefined;
  abstract readonly kafka: KafkaSettings | undefined;
  abstract readonly appStore: AppStoreSettings | undefined;
  abstract readonly apns: ApnsSettings | undefined;
  abstract readonly s3: S3Settings | undefined;
  abstract readonly adminToken: string | undefined;
  abstract readonly secret: string | undefined;
  abstract readonly publicUrl: string | undefined;
  abstract readonly mail: MailSettings;
  abstract readonly signIn: SignInSettings;
  abstract readonly abuseLimits: boolean;
  abstract readonly trustedProxies: readonly string[];
  abstract readonly corsOrigins: readonly string[];
  abstract readonly logLevel: (typeof LOG_LEVELS)[number];
  abstract readonly productValues: ProductValues;
  abstract readonly starterCatalog: boolean;
  abstract readonly catalogSource: CatalogSource | undefined;
}
