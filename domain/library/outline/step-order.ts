import { only, type Link, type Step, type StepGraph } from './step-graph.js';

export type Direction = 'up' | 'down';

/**
 * The edge across which a step may trade places with its neighbour. Every path must take both
 * steps or neither, or else the trade would change which moves some path holds.
 */
export function swapLink(graph: StepGraph, step: Step, direction: Direction): Link | undefined {
  const link = only(direction === 'up' ? step.incoming : step.branches);
  if (link === undefined || graph.starts.has(link.to)) return undefined;
  return link.from.branches.length === 1 && link.to.incoming.length === 1 ? link : undefined;
}
