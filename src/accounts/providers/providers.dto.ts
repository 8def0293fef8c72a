import { PROVIDERS, type Provider } from '../../../domain/accounts/linking.js';
import { NestedField, TextField, WordField } from '../../http/dto-fields.js';
import { DeviceDto } from '../accounts.dto.js';
import { OwnerProofDto } from '../owner-proof.dto.js';

export class ProviderParams {
  @WordField(PROVIDERS)
  provider!: Provider;
}

class ProviderTokenDto {
  @TextField(1, 8_000)
  idToken!: string;

  @TextField(16, 256, {
    description: 'Random, and new each time. The provider was given its SHA-256 in hex.',
  })
  nonce!: string;

  @TextField(1, 1_000, {
    optional: true,
    description: "Apple's. Without it, no token is kept to revoke.",
  })
  authorizationCode?: string;
}

export class ProviderSignInDto extends ProviderTokenDto {
  @TextField(0, 1_000, {
    optional: true,
    description: 'For a new account. Apple gives the name to the app alone, once.',
  })
  displayName?: string;

  @NestedField(DeviceDto)
  device!: DeviceDto;
}

export class LinkProviderDto extends ProviderTokenDto {
  @NestedField(OwnerProofDto)
  proof!: OwnerProofDto;
}

export class AppleNotificationDto {
  @TextField(1, 8_000)
  payload!: string;
}
