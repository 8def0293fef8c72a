import { IsObject } from 'class-validator';
import type { JsonObject } from '../../domain/json/json-value.js';
import { fieldMessages } from '../../domain/messages/en/field.js';
import { carrying } from '../../domain/messages/field-problem.js';
import { COMMAND_KINDS, type CommandKind } from '../../domain/notices/device-command.js';
import { PRINTABLE } from '../accounts/accounts.dto.js';
import { Field, Satisfies, TextField, UuidField, WordField } from '../http/dto-fields.js';
import { IdParams } from '../http/id-params.js';
import { ListQuery } from '../http/list-cursor.js';
import { ERROR_CODE } from './diagnostics.js';

export class UserDevicesQuery extends ListQuery {
  @WordField(['true', 'false'], {
    optional: true,
    description: 'Only those online, or only the rest.',
  })
  online?: 'true' | 'false';

  @PRINTABLE
  @TextField(1, 64, { optional: true, description: 'In any letter case.' })
  platform?: string;

  @PRINTABLE
  @TextField(1, 64, { optional: true, description: 'Exactly this one.' })
  appVersion?: string;
}

export class DevicesQuery extends UserDevicesQuery {
  @UuidField({ optional: true })
  userId?: string;

  @UuidField({ optional: true, description: 'Several accounts may have used one device.' })
  deviceId?: string;
}

export class DeviceParams extends IdParams {
  @UuidField()
  deviceId!: string;
}

export class CommandParams extends DeviceParams {
  @UuidField()
  commandId!: string;
}

export class CommandDto {
  @WordField(COMMAND_KINDS)
  kind!: CommandKind;
}

export class CommandResultDto {
  static readonly maxBytes: number = 64 * 1024;

  @WordField(['done', 'failed'])
  outcome!: 'done' | 'failed';

  @Field({ optional: true, example: 'TIMEOUT' }, { type: String, pattern: ERROR_CODE.source }, [
    Satisfies(fieldMessages.invalid, (code) => typeof code === 'string' && ERROR_CODE.test(code)),
  ])
  errorCode?: string;

  @Field(
    { optional: true, description: 'Only what fits the schema `Diagnostics` is kept.' },
    { type: Object },
    [IsObject({ message: carrying(fieldMessages.object) })],
  )
  diagnostics?: JsonObject;
}
