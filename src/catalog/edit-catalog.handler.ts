import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { CATALOG_LIMITS } from '../../domain/catalog/catalog-limits.js';
import { decideCatalogBatch, type CatalogResult } from '../../domain/catalog/decide-catalog.js';
import { markedHead, type MarkedHead } from '../../domain/log/mark.js';
import { requestMessages } from '../../domain/messages/en/request.js';
import { Problem } from '../http/problem.js';
import { CatalogWriter } from './catalog-writer.js';
import type { CatalogBatchDto } from './catalog.dto.js';
import { StarterCatalog } from './starter-catalog.js';

export interface CatalogAnswer {
  readonly results: readonly CatalogResult[];
  readonly head: MarkedHead;
}

export class EditCatalog extends Command<CatalogAnswer> {
  constructor(readonly batch: CatalogBatchDto) {
    super();
  }
}

@CommandHandler(EditCatalog)
export class EditCatalogHandler implements ICommandHandler<EditCatalog> {
  constructor(
    private readonly writer: CatalogWriter,
    private readonly starter: StarterCatalog,
  ) {}

  async execute({ batch }: EditCatalog): Promise<CatalogAnswer> {
    if (batch.ops.length > CATALOG_LIMITS.entries) {
      const message = requestMessages.tooManyOps({
        count: batch.ops.length,
        max: CATALOG_LIMITS.entries,
      });
      throw new Problem('TOO_MANY_OPS', message, { errors: [{ path: 'ops', message }] });
    }
    await this.starter.ensure();
    const { results, head } = await this.writer.write(
      (context, ops) => decideCatalogBatch(context, ops, batch),
      batch.ops,
    );
    return { results, head: markedHead(head) };
  }
}
