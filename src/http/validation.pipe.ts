import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { validateSync, type ValidationError } from 'class-validator';
import { isJsonObject, type JsonObject } from '../../domain/json/json-value.js';
import { fieldMessages } from '../../domain/messages/en/field.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { carried } from '../../domain/messages/field-problem.js';
import { instantiate, isDto } from './dto-fields.js';
import { Problem, type FieldError } from './problem.js';
import { RequestBody } from './request-body.js';

/** For a DTO that does not raise it with a static `maxBytes`. */
export const SMALL_BODY_BYTES = 16 * 1024;

/** Turns bodies, queries and path parameters into validated DTOs. Unknown fields are ignored. */
export class ValidationPipe implements PipeTransform {
  transform(value: unknown, { metatype, type }: ArgumentMetadata): unknown {
    if (!isDto(metatype)) return value;
    const validate = (raw: unknown): object => {
      if (!isJsonObject(raw))
        throw Problem.invalid({
          path: type,
          message: requestMessages.notJsonObject({ path: type }),
        });
      const dto = instantiate(metatype, type === 'query' ? withoutBlanks(raw) : raw);
      const errors = fieldErrors(validateSync(dto, { stopAtFirstError: true }), '');
      if (errors.length > 0) throw Problem.invalid(...errors);
      return dto;
    };
    if (!(value instanceof RequestBody)) return validate(value);
    const { maxBytes = SMALL_BODY_BYTES } = metatype as { maxBytes?: number };
    return value.json(maxBytes).then(validate);
  }
}

/** An empty list could mean all or none, so these are refused when blank. */
const LISTS = ['groups', 'folders', 'ids'];

/** `?limit=` is the same as no `limit`. */
function withoutBlanks(query: JsonObject): JsonObject {
  const given = Object.entries(query).filter(
    ([name, value]) => value !== '' || LISTS.includes(name),
  );
  return Object.fromEntries(given);
}

function fieldErrors(errors: readonly ValidationError[], prefix: string): FieldError[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = prefix + property;
    const [text] = Object.values(constraints);
    if (text === undefined) return fieldErrors(children, `${path}.`);
    return [{ path, message: carried(text, path) ?? fieldMessages.invalid({ path }) }];
  });
}
