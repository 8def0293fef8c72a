import { IsEmail, Matches } from 'class-validator';
import { normaliseEmail, PASSWORD_LENGTH } from '../../domain/accounts/credentials.js';
import { wellFormed } from '../../domain/json/clean-json.js';
import { accountMessages } from '../../domain/messages/en/account.js';
import { carrying } from '../../domain/messages/field-problem.js';
import { Field, NestedField, TextField, UuidField, type FieldOptions } from '../http/dto-fields.js';

const NO_CONTROLS = /^\P{Cc}*$/u;
export const PRINTABLE: PropertyDecorator = Matches(NO_CONTROLS, {
  message: carrying(accountMessages.notPrintable),
});
const NOT_AN_EMAIL = { message: carrying(accountMessages.notAnEmail) };

export class DeviceDto {
  @UuidField({ description: 'Chosen by the app, and kept for as long as it is installed.' })
  id!: string;

  @PRINTABLE
  @TextField(0, 200, { optional: true })
  name?: string;

  @PRINTABLE
  @TextField(0, 64, { optional: true, example: 'ios' })
  platform?: string;

  @PRINTABLE
  @TextField(0, 64, { optional: true, example: '1.0.0' })
  appVersion?: string;

  @PRINTABLE
  @TextField(0, 64, { optional: true, example: 'Europe/Dublin' })
  timeZone?: string;
}

export function EmailField(options: FieldOptions = {}): PropertyDecorator {
  return Field(
    { example: 'coach@example.com', ...options },
    { type: String, format: 'email', maxLength: 254 },
    [IsEmail({}, NOT_AN_EMAIL), Matches(NO_CONTROLS, NOT_AN_EMAIL)],
    (raw) => (typeof raw === 'string' ? normaliseEmail(wellFormed(raw)) : raw),
  );
}

class AccountDto {
  @EmailField()
  email!: string;

  @NestedField(DeviceDto)
  device!: DeviceDto;
}

export class SignupDto extends AccountDto {
  @TextField(PASSWORD_LENGTH.min, PASSWORD_LENGTH.max)
  password!: string;
}

export class LoginDto extends AccountDto {
  @TextField(1, PASSWORD_LENGTH.max)
  password!: string;
}

export class RefreshDto {
  @TextField(1, 1_000)
  refreshToken!: string;

  @UuidField({ optional: true, description: 'With it, a deleted account is told apart.' })
  userId?: string;
}
