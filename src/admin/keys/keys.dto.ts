import * as z from 'zod';
import { adminMessages } from '../../../domain/messages/en/admin.js';
import { KEY_ROLES, type KeyRole } from '../../../infra/admin/key-roles.js';
import { Field, Satisfies, WordField, type FieldOptions } from '../../http/dto-fields.js';
import { listOf, named, time } from '../../openapi/named-schemas.js';

export const KEY_NAME = /^[a-z0-9][a-z0-9._-]{0,63}$/;

export function KeyNameField(options: FieldOptions = {}): PropertyDecorator {
  const rule = Satisfies(
    adminMessages.keyName,
    (it) => typeof it === 'string' && KEY_NAME.test(it),
  );
  return Field(options, { type: String, pattern: KEY_NAME.source }, [rule], (raw) =>
    typeof raw === 'string' ? raw.toLowerCase() : raw,
  );
}

export class KeyParams {
  @KeyNameField({ example: 'weekly-report' })
  name!: string;
}

export class NewKeyDto extends KeyParams {
  @WordField(KEY_ROLES)
  role!: KeyRole;
}

const holder = named('KeyHolder', z.object({ name: z.string(), role: z.enum(KEY_ROLES) }));
const key = named(
  'ApiKey',
  holder.extend({
    createdAt: time,
    lastUsedAt: time.nullable().describe('To within a minute.'),
    revokedAt: time.nullable(),
  }),
);
named('ApiKeyList', listOf(key));
named('NewApiKey', key.extend({ key: z.string().describe('Shown only here.') }));
