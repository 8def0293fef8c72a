import { PASSWORD_LENGTH } from '../../../domain/accounts/credentials.js';
import { FlagField, TextField } from '../../http/dto-fields.js';
import { EmailField } from '../accounts.dto.js';
import { OwnerProofDto } from '../owner-proof.dto.js';

export class AddEmailDto extends OwnerProofDto {
  @EmailField()
  email!: string;
}

export class ForgotPasswordDto {
  @EmailField()
  email!: string;
}

export class LinkTokenDto {
  @TextField(1, 200, { description: 'The `token` in the link that was mailed.' })
  token!: string;
}

export class ResetPasswordDto extends LinkTokenDto {
  @TextField(PASSWORD_LENGTH.min, PASSWORD_LENGTH.max)
  password!: string;
}

export class ChangePasswordDto {
  @TextField(1, PASSWORD_LENGTH.max)
  currentPassword!: string;

  @TextField(PASSWORD_LENGTH.min, PASSWORD_LENGTH.max)
  newPassword!: string;

  @FlagField({ optional: true, description: 'Leave other devices logged in. Default false.' })
  keepOtherSessions?: boolean;
}
