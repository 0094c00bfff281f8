// `sum`, `avg`, `min` and `max`, where their values are at hand without being listed.

import { EMPTY, type Sequence } from '../../items/sequence.ts';
import type { Expression } from '../../plan/expressions.ts';
import { NodeSet } from '../../values/node-set.ts';

export const AGGREGATES = new Set(['fn:sum', 'fn:avg', 'fn:min', 'fn:max']);

export const isXPath1Number = (value: Expression): boolean =>
  value.op === 'xpath1Conversion' && value.to === 'number' && value.operands[0].op === 'contextItem';

/** For the nodes along a sideways axis, whose summary is shared by all the nodes that the axis starts from. */
export function aggregateOfSummary(name: string, nodes: Sequence): Sequence | undefined {
  if (!(nodes instanceof NodeSet) || !nodes.hasSharedSummary) return undefined;
  const { size, summary } = nodes;
  if (size === 0) return name === 'fn:sum' ? 0n : EMPTY;
  if (name === 'fn:min' || name === 'fn:max')
    return summary.hasNaN(size) ? Number.NaN : summary.extreme(name === 'fn:min' ? 'least' : 'greatest', size);
  const sum = nodes.knownSum;
  return sum === undefined || name === 'fn:sum' ? sum : sum / size;
}
