import * as z from 'zod';

export const MARKER = 'zqmarker';

/** A value of a schema's shape, with the marker in every string and key that the schema leaves free. */
export function markedValue(schema: z.ZodType) {
  const fill = (node) => {
    const choice = node.anyOf ?? node.oneOf;
    if (choice) return fill(choice.find(({ type }) => type !== 'null'));
    if (node.enum || 'const' in node) return node.const ?? node.enum[0];
    switch ([node.type].flat()[0]) {
      case 'object': {
        const named = Object.entries(node.properties ?? {}).map(([key, it]) => [key, fill(it)]);
        return { [MARKER]: fill(node.additionalProperties || {}), ...Object.fromEntries(named) };
      }
      case 'array':
        return [fill(node.items ?? {})];
      case 'boolean':
        return true;
      case 'integer':
      case 'number':
        return Math.max(1, node.minimum ?? 1);
      default:
        if (node.format === 'date-time') return '2030-03-01T12:00:00Z';
        return node.pattern?.includes('{12}') ? '00000000-0000-4000-8000-00000000cafe' : MARKER;
    }
  };
  return fill(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));
}
