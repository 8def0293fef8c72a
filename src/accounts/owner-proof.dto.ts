import { PASSWORD_LENGTH } from '../../domain/accounts/credentials.js';
import { PROVIDERS, type Provider } from '../../domain/accounts/linking.js';
import { TextField, WordField } from '../http/dto-fields.js';

/** The password, or else a new sign-in with a provider that is linked to the account. */
export class OwnerProofDto {
  @TextField(1, PASSWORD_LENGTH.max, { optional: true })
  password?: string;

  @WordField(PROVIDERS, { optional: true })
  provider?: Provider;

  @TextField(1, 8_000, { optional: true })
  idToken?: string;

  @TextField(16, 256, { optional: true })
  nonce?: string;

  @TextField(1, 1_000, { optional: true, description: "Apple's. It gives a token to revoke." })
  authorizationCode?: string;
}
