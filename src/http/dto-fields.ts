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
import { fieldMessages } from '../../domain/messages/en/field.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { carrying, withParams, type FieldProblem } from '../../domain/messages/field-problem.js';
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
  const presence = optional
    ? IsOptional()
    : IsDefined({ message: carrying(fieldMessages.required) });
  const documented = ApiProperty({
    ...described,
    ...schema,
    required: !optional,
  } as ApiPropertyOptions);
  return applyDecorators(register, documented, presence, ...rules);
}

export function Satisfies(
  problem: FieldProblem,
  validate: (value: unknown) => boolean,
): PropertyDecorator {
  const message = carrying(problem);
  return ValidateBy({ name: message, validator: { validate } }, { message });
}

export function TextField(min: number, max: number, options: FieldOptions = {}): PropertyDecorator {
  const message = carrying(withParams(fieldMessages.text, { min, max }));
  const rules = [IsString({ message }), Length(min, max, { message })];
  const coerce: Coerce = (raw) => (typeof raw === 'string' ? wellFormed(raw) : raw);
  return Field(options, { type: String, minLength: min, maxLength: max }, rules, coerce);
}

export function UuidField(options: FieldOptions = {}): PropertyDecorator {
  const rule = Satisfies(fieldMessages.uuid, (value) => parseUuid(value) !== undefined);
  return Field(options, { type: String, format: 'uuid' }, [rule], (raw) => parseUuid(raw) ?? raw);
}

/** An RFC 3339 time, which the DTO holds in milliseconds. */
export function TimeField(options: FieldOptions = {}): PropertyDecorator {
  // In a query string, the + of an offset arrives as a space unless it was escaped.
  const coerce: Coerce = (raw) =>
    parseTime(typeof raw === 'string' ? raw.replace(/ (\d\d:\d\d)$/, '+$1') : raw) ?? NaN;
  const rule = IsInt({ message: carrying(fieldMessages.time) });
  return Field(options, { type: String, format: 'date-time' }, [rule], coerce);
}

export function WholeField(
  min: number,
  max: number,
  options: FieldOptions = {},
): PropertyDecorator {
  const message = carrying(withParams(fieldMessages.wholeBetween, { min, max }));
  const rules = [IsInt({ message }), Min(min, { message }), Max(max, { message })];
  const coerce: Coerce = (raw) =>
    typeof raw === 'string' && /^\d+$/.test(raw) ? Number(raw) : raw;
  return Field(options, { type: 'integer', minimum: min, maximum: max }, rules, coerce);
}

export function FlagField(options: FieldOptions = {}): PropertyDecorator {
  return Field(options, { type: Boolean }, [IsBoolean({ message: carrying(fieldMessages.flag) })]);
}

export function WordField(words: readonly string[], options: FieldOptions = {}): PropertyDecorator {
  const problem = withParams(fieldMessages.oneOf, { words: words.join(', ') });
  const rule = IsIn(words, { message: carrying(problem) });
  return Field(options, { type: String, enum: [...words] }, [rule]);
}

/** Comma-separated ids, or `words`, in a query string. `read` gives nothing for a wrong one. */
export function CommaListField(
  item: { words?: readonly string[]; max: number; read: (text: string) => string | undefined },
  options: FieldOptions,
): PropertyDecorator {
  const { max, words } = item;
  const message = carrying(
    words
      ? withParams(requestMessages.commaWords, { max, words: words.join(', ') })
      : withParams(requestMessages.commaIds, { max }),
  );
  const rules = [
    IsArray({ message }),
    ArrayMaxSize(max, { message }),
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
  return Field(options, { type: 'array', items }, [
    IsArray({ message: carrying(fieldMessages.list) }),
  ]);
}

export function NestedField(dto: Type<object>, options: FieldOptions = {}): PropertyDecorator {
  const rules = [
    IsObject({ message: carrying(fieldMessages.object) }),
    ValidateNested({ message: carrying(fieldMessages.object) }),
  ];
  return Field(options, { type: dto }, rules, (raw) =>
    isJsonObject(raw) ? instantiate(dto, raw) : false,
  );
}
