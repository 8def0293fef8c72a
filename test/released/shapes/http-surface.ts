import { objectOf, type Shape, type Surface } from './shape.js';

const SCHEMA = '#/components/schemas/';

/** An OpenAPI document as calls. A schema that no route names is an entity's, which goes both ways. */
export function httpSurface({ paths, components: { schemas } }): Surface {
  const roots: Surface['roots'] = {};
  for (const [path, methods] of Object.entries<object>(paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      const shape = { type: 'route', takes: request(operation), gives: answers(operation) };
      roots[`${method.toUpperCase()} ${path}`] = { shape, flows: ['received'] };
    }
  }
  const text = JSON.stringify([paths, schemas]);
  const definitions = {};
  for (const [name, schema] of Object.entries(schemas)) {
    const $ref = SCHEMA + name;
    definitions[$ref] = schema;
    const flows = text.includes(`"${$ref}"`) ? [] : (['supplied', 'received'] as const);
    roots[name] = { shape: { $ref }, flows: [...flows] };
  }
  return { roots, definitions };
}

function request({ parameters = [], requestBody, security = [{}], 'x-roles': roles = [] }): Shape {
  const tokens = security.map((scheme) => Object.keys(scheme).join('+') || 'none');
  return objectOf([
    ['token', { enum: tokens }],
    ['role', { enum: roles }],
    ['body', byMediaType(requestBody), requestBody?.required],
    ...parameters.map((it) => [`${it.in}.${it.name}`, it.schema ?? {}, it.required]),
  ]);
}

function answers({ responses }): Shape {
  return objectOf(Object.entries(responses).map(([status, it]) => [status, byMediaType(it)]));
}

function byMediaType({ content = {} } = {}): Shape {
  return objectOf(Object.entries(content).map(([type, { schema = {} }]) => [type, schema]));
}
