import { applyDecorators, type Type } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsDefined,
  IsIn,
  IsInt,
  IsObject,
  IsOptional,
  IsString,
  Length,
  Max,
  Min,
  ValidateBy,
  ValidateNested,
} from 'class-validator';
import { wellFormed } from '../../domain/json/clean-json.js';
import { isJsonObject, ownField, type JsonObject } from '../../domain/json/json-value.js';
import { parseTime, parseUuid } from '../../domain/sync/field-schemas.js';

/** Brings a raw value into the form that is validated. It leaves alone what it cannot read. */
type Coerce = (raw: unknown) => unknown;

const FIELDS = Symbol('fields');

export interface FieldOptions {
  readonly description?: string;
  readonly optional?: boolean;
  /** Keeps a null, which otherwise counts as absent. */
  readonly nullable?: boolean;
  readonly example?: unknown;
}

/** Copies the declared fields only, and never walks into a value, however deep it is. */
export function instantiate<T extends object>(dto: Type<T>, raw: JsonObject): T {
  const instance = new dto();
  const fields = Reflect.getMetadata(FIELDS, instance) as Map<string, Coerce>;
  for (const [name, coerce] of fields) {
    const given = ownField(raw, name);
    const value = given === undefined ? undefined : coerce(given);
    if (value !== undefined) Object.assign(instance, { [name]: value });
  }
  return instance;
}

export function isDto(type: Type | undefined): type is Type<object> {
  return type !== undefined && Reflect.hasMetadata(FIELDS, type.prototype as object);
}

/** Declares a field once, for the validator and for OpenAPI. */
export function Field(
  { optional = false, ...described }: FieldOptions,
  schema: ApiPropertyOptions,
  rules: PropertyDecorator[],
  coerce: Coerce = (raw) => raw,
): PropertyDecorator {
  const ifNull = described.nullable ? null : undefined;
  const read: Coerce = (raw) => (raw === null ? ifNull : coerce(raw));
  const register: PropertyDecorator = (target, name) => {
    const inherited = Reflect.getMetadata(FIELDS, target) as Map<string, Coerce> | undefined;
    Reflect.defineMetadata(FIELDS, new Map(inherited).set(String(name), read), target);
  };
  const presence = optional ? IsOptional() : IsDefined({ message: 'is required' });
  const documented = ApiProperty({
    ...described,
    ...schema,
    required: !optional,
  } as ApiPropertyOptions);
  return applyDecorators(register, documented, presence, ...rules);
}

export function Satisfies(
  message: string,
  validate: (value: unknown) => boolean,
): PropertyDecorator {
  return ValidateBy({ name: message, validator: { validate } }, { message });
}

export function TextField(min: number, max: number, options: FieldOptions = {}): PropertyDecorator {
  const message = `must be text of ${min} to ${max} characters`;
  const rules = [IsString({ message }), Length(min, max, { message })];
  const coerce: Coerce = (raw) => (typeof raw === 'string' ? wellFormed(raw) : raw);
  return Field(options, { type: String, minLength: min, maxLength: max }, rules, coerce);
}

export function UuidField(options: FieldOptions = {}): PropertyDecorator {
  const rule = Satisfies('must be a UUID', (value) => parseUuid(value) !== undefined);
  return Field(options, { type: String, format: 'uuid' }, [rule], (raw) => parseUuid(raw) ?? raw);
}

/** An RFC 3339 time, which the DTO holds in milliseconds. */
export function TimeField(options: FieldOptions = {}): PropertyDecorator {
  // In a query string, the + of an offset arrives as a space unless it was escaped.
  const coerce: Coerce = (raw) =>
    parseTime(typeof raw === 'string' ? raw.replace(/ (\d\d:\d\d)$/, '+$1') : raw) ?? NaN;
  const rule = IsInt({ message: 'must be an RFC 3339 time, such as 2030-01-31T18:00:00Z' });
  return Field(options, { type: String, format: 'date-time' }, [rule], coerce);
}

export function WholeField(
  min: number,
  max: number,
  options: FieldOptions = {},
): PropertyDecorator {
  const message = `must be a whole number from ${min} to ${max}`;
  const rules = [IsInt({ message }), Min(min, { message }), Max(max, { message })];
  const coerce: Coerce = (raw) =>
    typeof raw === 'string' && /^\d+$/.test(raw) ? Number(raw) : raw;
  return Field(options, { type: 'integer', minimum: min, maximum: max }, rules, coerce);
}

export function FlagField(options: FieldOptions = {}): PropertyDecorator {
  return Field(options, { type: Boolean }, [IsBoolean({ message: 'must be true or false' })]);
}

export function WordField(words: readonly string[], options: FieldOptions = {}): PropertyDecorator {
  const rule = IsIn(words, { message: `must be one of ${words.join(', ')}` });
  return Field(options, { type: String, enum: [...words] }, [rule]);
}

/** Comma-separated values in a query string. `read` returns undefined for one that is not valid. */
export function CommaListField(
  item: { what: string; max: number; read: (text: string) => string | undefined },
  options: FieldOptions,
): PropertyDecorator {
  const message = `must be up to ${item.max} of ${item.what}, with commas`;
  const rules = [
    IsArray({ message }),
    ArrayMaxSize(item.max, { message }),
    IsString({ each: true, message }),
  ];
  const coerce: Coerce = (raw) =>
    String(raw)
      .split(',')
      .map((text) => item.read(text.trim()));
  return Field(options, { type: String }, rules, coerce);
}

/** A list whose items are checked later, one by one, so that a bad one fails alone. */
export function RawListField(itemSchema: string, options: FieldOptions = {}): PropertyDecorator {
  const items = { $ref: `#/components/schemas/${itemSchema}` };
  return Field(options, { type: 'array', items }, [IsArray({ message: 'must be a list' })]);
}

export function NestedField(dto: Type<object>, options: FieldOptions = {}): PropertyDecorator {
  const rules = [
    IsObject({ message: 'must be an object' }),
    ValidateNested({ message: 'must be an object' }),
  ];
  return Field(options, { type: dto }, rules, (raw) =>
    isJsonObject(raw) ? instantiate(dto, raw) : false,
  );
}
