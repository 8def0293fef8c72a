import { fieldMessages } from '../../messages/en/field.js';
import { parseUuid } from '../../sync/field-schemas.js';
import { reject, type Op } from '../../sync/op.js';

export function actionOf<T extends string>({ payload }: Op, known: readonly T[]): T {
  const path = 'payload.action';
  return (
    known.find((action) => action === payload.action) ??
    reject('INVALID_OP', fieldMessages.oneOf({ path, words: known.join(', ') }), path)
  );
}

export function idField({ payload }: Op, field: string): string {
  const path = `payload.${field}`;
  return parseUuid(payload[field]) ?? reject('INVALID_OP', fieldMessages.uuid({ path }), path);
}
