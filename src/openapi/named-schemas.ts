import * as z from 'zod';

/** The shapes of answers, by the names that `@Route` uses. A test checks real answers against them. */
export const SCHEMAS = new Map<string, z.ZodType>();

const names = z.registry<{ id: string }>();
const examples = new Map<string, unknown>();

export const id: z.ZodString = z.string().meta({ format: 'uuid' });
export const time: z.ZodString = z.string().meta({ format: 'date-time' });
export const data: z.ZodObject = z.looseObject({});

export function named<Schema extends z.ZodType>(
  name: string,
  schema: Schema,
  example?: unknown,
): Schema {
  SCHEMAS.set(name, schema);
  names.add(schema, { id: name });
  if (example !== undefined) examples.set(name, example);
  return schema;
}

export function listOf(item: z.ZodType): z.ZodObject {
  return z.object({ items: z.array(item), next: z.string().nullable() });
}

/** A string and not an enum, since later releases add codes. */
export function codeField(meanings: Record<string, string>): z.ZodString {
  const lines = Object.entries(meanings).map(([code, meaning]) => `- \`${code}\`: ${meaning}`);
  return z.string().describe(lines.join('\n'));
}

export function jsonSchemas(): Record<string, object> {
  const { schemas } = z.toJSONSchema(names, {
    io: 'input',
    uri: (name) => `#/components/schemas/${name}`,
    override: ({ jsonSchema }) => {
      // The bounds of a safe integer say nothing, and make the docs page offer them as examples.
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  const entries = Object.entries(schemas).map(([name, schema]): [string, object] => {
    const example = examples.has(name) ? { examples: [examples.get(name)] } : {};
    return [name, { ...schema, $id: undefined, $schema: undefined, ...example }];
  });
  return Object.fromEntries(entries);
}

export const messageFields = {
  messageKey: z.string().describe('Stable. It names the sentence in every language.'),
  messageParams: z.record(z.string(), z.union([z.string(), z.number()])).optional(),
};
