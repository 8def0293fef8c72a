import type { Flow, Shape, Surface } from './shape.js';

const OPPOSITE = { supplied: 'received', received: 'supplied', named: 'named' } as const;
const FLOORS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const CEILINGS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];

/** What would stop code that was written for `released` from working with `current`. */
export function breakingChanges(released: Surface, current: Surface): string[] {
  const comparison = new Comparison(released, current);
  const found = Object.entries(released.roots).flatMap(([name, { shape, flows }]) => {
    const now = current.roots[name]?.shape;
    if (now === undefined) return [`${name} is gone`];
    return flows.flatMap((flow) => comparison.breaks(shape, now, flow).map((it) => name + it));
  });
  return [...new Set(found)];
}

/** Each finding is a path from the shape that was compared, and then what happened there. */
class Comparison {
  private readonly known = new Map<string, string[]>();

  constructor(
    private readonly released: Surface,
    private readonly current: Surface,
  ) {}

  breaks(old: Shape, now: Shape, flow: Flow): string[] {
    if (!old.$ref || !now.$ref) return this.ofUnions(old, now, flow);
    const key = JSON.stringify([old.$ref, now.$ref, flow]);
    if (!this.known.has(key)) {
      // A type that holds itself is taken to fit while it is being compared.
      this.known.set(key, []);
      this.known.set(key, this.ofUnions(old, now, flow));
    }
    return this.known.get(key)!;
  }

  private ofUnions(old: Shape, now: Shape, flow: Flow): string[] {
    const [before, after] = [choices(old, this.released), choices(now, this.current)];
    const lost = before.flatMap((choice) => {
      const heirs = after.filter((heir) => standsFor(heir, choice, flow));
      if (heirs.length === 0) {
        // A reader is unharmed by a null that no longer comes, but may name any value of a list.
        const harmless = flow !== 'supplied' && !('const' in choice) && kindOf(choice) !== 'object';
        return harmless && after.some((it) => before.some((was) => standsFor(it, was, flow)))
          ? []
          : [` can no longer be ${describe(choice)}`];
      }
      const tries = heirs.map((heir) => this.ofOneKind(choice, heir, flow));
      return tries.reduce((best, next) => (next.length < best.length ? next : best));
    });
    if (flow !== 'received') return lost;
    // A new word or variant is an addition, since readers pass over what they do not know.
    const strange = after.filter((it) => !before.some((was) => covers(kindOf(was), kindOf(it))));
    return [...lost, ...strange.map((it) => ` can now be ${describe(it)}`)];
  }

  private ofOneKind(old: Shape, now: Shape, flow: Flow): string[] {
    if (kindOf(old) === 'any' || kindOf(now) === 'any') return [];
    if (flow === 'supplied' && old.passedBack) return [];
    const within = (step: string, was: unknown, is: unknown, inner = flow) =>
      isShape(was) ? this.breaks(was, isShape(is) ? is : {}, inner).map((it) => step + it) : [];
    return [
      ...this.ofMembers(old, now, flow),
      ...(flow === 'supplied' ? tightened(old, now) : []),
      ...within('[]', old.items, now.items),
      ...within('.*', old.additionalProperties, now.additionalProperties),
      ...within(' takes', old.takes, now.takes, OPPOSITE[flow]),
      ...within(' gives', old.gives, now.gives),
      ...(old.holds ?? []).flatMap((held, index) => within('', held, now.holds?.[index])),
    ];
  }

  private ofMembers(old: Shape, now: Shape, flow: Flow): string[] {
    const [before, after] = [old.required ?? [], now.required ?? []];
    const kept = Object.entries(old.properties ?? {}).flatMap(([name, shape]) => {
      const heir = now.properties?.[name];
      if (heir === undefined) return [`.${name} is gone`];
      if (flow === 'received' && before.includes(name) && !after.includes(name)) {
        return [`.${name} may now be missing`];
      }
      return this.breaks(shape, heir, flow).map((it) => `.${name}${it}`);
    });
    const demanded = flow === 'supplied' ? after.filter((name) => !before.includes(name)) : [];
    return [...kept, ...demanded.map((name) => `.${name} is now required`)];
  }
}

/** A union's alternatives, each of one kind, however the union was written. */
function choices(shape: Shape, surface: Surface): Shape[] {
  const { $ref, nullable, allOf, anyOf, oneOf, enum: words, ...rest } = shape;
  const each = (shapes: Shape[]) => shapes.flatMap((it) => choices(it, surface));
  if (nullable) return each([{ ...shape, nullable: false }, { type: 'null' }]);
  if ($ref) return each([surface.definitions[$ref]!]);
  if (allOf) return each([Object.assign({ ...shape, allOf: undefined }, ...allOf)]);
  if (anyOf ?? oneOf) return each((anyOf ?? oneOf)!);
  if (words) return words.map((word) => ({ const: word }));
  if (Array.isArray(shape.type)) return shape.type.map((type) => ({ ...rest, type }));
  return [shape];
}

function kindOf(shape: Shape): string {
  if (!('const' in shape)) return String(shape.type ?? 'any');
  return shape.const === null ? 'null' : typeof shape.const;
}

const covers = (wide: string, narrow: string) =>
  wide === narrow || wide === 'any' || (wide === 'number' && narrow === 'integer');

function standsFor(heir: Shape, old: Shape, flow: Flow): boolean {
  if ('const' in old && 'const' in heir) return old.const === heir.const;
  if (flow === 'supplied') return !('const' in heir) && covers(kindOf(heir), kindOf(old));
  return covers(kindOf(old), kindOf(heir));
}

function tightened(old: Shape, now: Shape): string[] {
  const limit = (shape: Shape, name: string, none: number) => Number(shape[name] ?? none);
  return [
    ...FLOORS.filter((name) => limit(now, name, -Infinity) > limit(old, name, -Infinity)),
    ...CEILINGS.filter((name) => limit(now, name, Infinity) < limit(old, name, Infinity)),
    ...['pattern', 'format'].filter((name) => name in now && now[name] !== old[name]),
    ...(now.additionalProperties === false && old.additionalProperties !== false
      ? ['additionalProperties']
      : []),
    ...('default' in old && JSON.stringify(old.default) !== JSON.stringify(now.default)
      ? ['default']
      : []),
  ].map((name) => ` now has ${name} ${JSON.stringify(now[name])}`);
}

const isShape = (value: unknown): value is Shape => typeof value === 'object' && value !== null;

const describe = (shape: Shape) => ('const' in shape ? JSON.stringify(shape.const) : kindOf(shape));
