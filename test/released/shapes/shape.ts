/** JSON Schema, with calls and wrappers added so that it also describes routes and TypeScript. */
export interface Shape {
  $ref?: string;
  type?: string | string[];
  anyOf?: Shape[];
  oneOf?: Shape[];
  allOf?: Shape[];
  enum?: unknown[];
  const?: unknown;
  nullable?: boolean;
  properties?: Record<string, Shape>;
  required?: string[];
  additionalProperties?: Shape | boolean;
  items?: Shape;
  /** What its caller gives it, and gets back. */
  takes?: Shape;
  gives?: Shape;
  /** What a `Promise`, a `Map` or the like holds. */
  holds?: Shape[];
  /** Outside code never makes one, and supplies only one that it has received. */
  passedBack?: true;
  [limit: string]: unknown;
}

/** Whether outside code supplies the value, receives it, or merely names its type. */
export type Flow = 'supplied' | 'received' | 'named';

export interface Surface {
  roots: Record<string, { shape: Shape; flows: Flow[] }>;
  /** By the value of `$ref`. */
  definitions: Record<string, Shape>;
}

export function objectOf(members: [name: string, shape: Shape, required?: boolean][]): Shape {
  return {
    type: 'object',
    properties: Object.fromEntries(members.map(([name, shape]) => [name, shape])),
    required: members.filter(([, , required]) => required).map(([name]) => name),
  };
}
