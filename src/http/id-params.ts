import { UuidField } from './dto-fields.js';

export class IdParams {
  @UuidField()
  id!: string;
}
