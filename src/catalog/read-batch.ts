import type { FastifyRequest } from 'fastify';
import { isJsonObject } from '../../domain/json/json-value.js';
import { catalogMessages } from '../../domain/messages/en/catalog.js';
import type { FieldProblem } from '../../domain/messages/field-problem.js';
import { Problem, type FieldError } from '../http/problem.js';
import { RequestBody } from '../http/request-body.js';
import { ValidationPipe } from '../http/validation.pipe.js';
import { CatalogBatchDto } from './catalog.dto.js';

const KEYS: readonly string[] = ['ops', 'dryRun'] satisfies (keyof CatalogBatchDto)[];
const LISTED_ERRORS = 10;

/** Other routes ignore what they do not know. Here that would apply a misspelt dry run. */
export async function readBatch({ query, body }: FastifyRequest): Promise<CatalogBatchDto> {
  const raw = body instanceof RequestBody ? await body.json(CatalogBatchDto.maxBytes) : body;
  const metadata = { type: 'body', metatype: CatalogBatchDto } as const;
  const batch = new ValidationPipe().transform(raw, metadata) as CatalogBatchDto;
  const errors = [
    ...refuse(Object.keys(query ?? {}), catalogMessages.inQuery),
    ...refuse(
      keysOf(raw).filter((key) => !KEYS.includes(key)),
      catalogMessages.unknownKey,
    ),
    ...refuse(batch.ops.flatMap(dryRunPaths), catalogMessages.dryRunInOp),
  ];
  if (errors.length > 0) throw Problem.invalid(...errors);
  return batch;
}

function keysOf(value: unknown): string[] {
  return isJsonObject(value) ? Object.keys(value) : [];
}

function dryRunPaths(op: unknown, at: number): string[] {
  return keysOf(op)
    .filter((key) => /^dry.?run$/i.test(key))
    .map((key) => `ops[${at}].${key}`);
}

function refuse(paths: readonly string[], problem: FieldProblem): FieldError[] {
  return paths.slice(0, LISTED_ERRORS).map((whole) => {
    const path = whole.slice(0, 60);
    return { path, message: problem({ path }) };
  });
}
