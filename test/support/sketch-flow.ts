import type { Flow } from '../../domain/library/flow.js';

/**
 * For specs: `'a>b>c a>c d'` is a flow rooted at `a`, with the edges `ab`, `bc` and `ac`, and a
 * lone `d`. A repeated edge is `ab2`, and each node has a move of its own.
 */
export function sketchFlow(sketch: string): Flow {
  const chains = (sketch.match(/\S+/g) ?? []).map((chain) => chain.split('>'));
  const nodes = [...new Set(chains.flat())].map((id, at) => ({ id, moveId: sketchMoveId(at) }));
  const uses = new Map<string, number>();
  const edges = chains.flatMap((chain) =>
    chain.slice(1).map((to, at) => {
      const from = chain[at] ?? '';
      const use = (uses.get(from + to) ?? 0) + 1;
      uses.set(from + to, use);
      return { id: `${from}${to}${use === 1 ? '' : use}`, from, to };
    }),
  );
  return { name: 'Sketch', ...(nodes[0] && { rootNodeId: nodes[0].id }), nodes, edges };
}

export function sketchMoveId(index: number): string {
  return `00000000-0000-4000-8000-${String(index).padStart(12, '0')}`;
}
