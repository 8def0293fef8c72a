import { outlineMessages } from '../../messages/en/outline.js';
import { formatMessage } from '../../messages/format.js';
import type { Catalogue } from '../../messages/message.js';
import type { StepName } from './move-names.js';
import { isMerge } from './step-graph.js';
import type { Path } from './walk-paths.js';

export type PathEnding =
  | { readonly kind: 'dangling' }
  | { readonly kind: 'loop'; readonly edgeId: string; readonly to: string };

/** Steps and edges go by id, so that a long path does not repeat their names and notes. */
export interface OutlinePath {
  /** From 1, across pages. */
  readonly number: number;
  readonly name: string;
  readonly startMove: string | null;
  readonly endMove: string | null;
  readonly stepCount: number;
  readonly nodeIds: readonly string[];
  /** `edgeIds[i]` joins `nodeIds[i]` to `nodeIds[i + 1]`. */
  readonly edgeIds: readonly string[];
  readonly mergeNodeIds: readonly string[];
  readonly ending: PathEnding;
}

export function outlinePath(
  path: Path,
  number: number,
  nameOf: StepName,
  catalogue: Catalogue,
): OutlinePath {
  const { first, links, loop } = path;
  const steps = [first, ...links.map(({ to }) => to)];
  return {
    number,
    name: formatMessage(outlineMessages.pathName({ number }), catalogue),
    startMove: nameOf(first),
    endMove: nameOf(links[links.length - 1]?.to ?? first),
    stepCount: steps.length,
    nodeIds: steps.map(({ node }) => node.id),
    edgeIds: links.map(({ edge }) => edge.id),
    mergeNodeIds: steps.filter(isMerge).map(({ node }) => node.id),
    ending:
      loop === undefined
        ? { kind: 'dangling' }
        : { kind: 'loop', edgeId: loop.edge.id, to: loop.edge.to },
  };
}
