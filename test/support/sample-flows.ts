/** A shared flow from lines such as `Jab > Cross: If they slip`. `#2` makes a second step of a move. */
export function sharedSketch(lines: string[], positions: Record<string, [number, number]> = {}) {
  const edges = lines.map((line, index) => {
    const [, from, to, label] = /^(.*?) > (.*?)(?:: (.*))?$/.exec(line)!;
    return { id: `e${index}`, from, to, label };
  });
  const ids = [...new Set(edges.flatMap(({ from, to }) => [from, to]))];
  const nodes = ids.map((id) => {
    const [x, y] = positions[id] ?? [];
    return { id, moveId: id.split('#')[0], x, y };
  });
  const moves = [...new Set(nodes.map(({ moveId }) => moveId))].map((id) => ({ id, name: id }));
  return { flow: { name: 'Jab counters', rootNodeId: ids[0], nodes, edges }, moves };
}

export const COUNTERS = [
  'Jab > Cross: If they stay in range',
  'Jab > Lead hook: If they slip outside',
  'Jab > Step back: If they rush',
  'Cross > Roll under: If they hook',
  'Lead hook > Rear low kick',
  'Roll under > Pivot out and reset your stance',
  'Rear low kick > Pivot out and reset your stance',
  'Step back > Pivot out and reset your stance',
  'Pivot out and reset your stance > Jab: Again',
];
