import { starterOps } from '../../domain/catalog/starter-set.js';

export interface Flow {
  name: string;
  notes: string;
  nodes: { id: string; moveId: string; x: number; y: number }[];
  edges: { id: string; from: string; to: string; label: string }[];
}

/** One version of one flow. */
export interface Write {
  readonly id: string;
  /** From 1. */
  readonly revision: number;
  /** Unique in a run. It decides the content. */
  readonly serial: number;
}

export const NAME_PREFIX = 'Bench flow ';
const FLOW_BYTES = 1024;
const NODES = 6;
const WORDS = `slip roll parry pivot feint step angle guard chin elbow hip shoulder lead rear
  inside outside early late high low body head counter pressure range rhythm reset breathe
  when after before then keep drop turn watch their your the and`.split(/\s+/);
const MOVES = starterOps()
  .filter((op) => op.entityType === 'move')
  .map((op) => op.entityId as string);

let seed = 1;
const below = (limit: number): number => (seed = (seed * 48_271) % 2_147_483_647) % limit;
const oneOf = (items: readonly string[]): string => items[below(items.length)] ?? '';

export const nameOf = (serial: number): string => NAME_PREFIX + String(serial).padStart(9, '0');

function drawBody(): Omit<Flow, 'name'> {
  const nodes = Array.from({ length: NODES }, (_, at) => ({
    id: `n${at}`,
    moveId: oneOf(MOVES),
    x: below(900),
    y: below(900),
  }));
  const edges = nodes.slice(1).map(({ id }, at) => ({
    id: `e${at}`,
    from: `n${below(at + 1)}`,
    to: id,
    label: oneOf(WORDS),
  }));
  const room = FLOW_BYTES - JSON.stringify({ name: nameOf(0), notes: '', nodes, edges }).length;
  const words = Array.from({ length: room }, () => oneOf(WORDS));
  return { notes: `${words.join(' ').slice(0, room - 1)}.`, nodes, edges };
}

// Made once, to keep the generator light. There are enough that no compressor sees one twice.
const BODIES = Array.from({ length: 1021 }, drawBody);
const BODY_TEXTS = BODIES.map((body) => JSON.stringify(body).slice(1, -1));

export function flowOf({ serial }: Pick<Write, 'serial'>): Flow {
  return { name: nameOf(serial), ...BODIES[serial % BODIES.length] } as Flow;
}

/** The flow's JSON without its braces, so that a side can add fields of its own. */
export function fieldsOf({ serial }: Write): string {
  return `"name":"${nameOf(serial)}",${BODY_TEXTS[serial % BODIES.length]}`;
}
