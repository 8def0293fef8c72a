import { DISPLAY_NAME_LENGTH, HANDLE_RULE, parseHandle } from '../../../domain/accounts/profile.js';
import { accountMessages } from '../../../domain/messages/en/account.js';
import { Field, Satisfies, TextField, type FieldOptions } from '../../http/dto-fields.js';
import { PRINTABLE } from '../accounts.dto.js';

export function HandleField(options: FieldOptions): PropertyDecorator {
  const read = (raw: unknown): string | undefined =>
    typeof raw === 'string' ? parseHandle(raw) : undefined;
  const rule = Satisfies(accountMessages.notAHandle, (value) => read(value) !== undefined);
  const described = {
    description: `${HANDLE_RULE}, in any case.`,
    example: 'southpaw_7',
    ...options,
  };
  return Field(described, { type: String }, [rule], (raw) => read(raw) ?? raw);
}

export class ProfileDto {
  @PRINTABLE
  @TextField(0, DISPLAY_NAME_LENGTH, {
    optional: true,
    nullable: true,
    description: 'Null or blank removes it.',
  })
  displayName?: string | null;

  @HandleField({ optional: true })
  handle?: string;
}

export class HandleQuery {
  @TextField(0, 200, { description: 'As typed so far.' })
  handle!: string;
}
